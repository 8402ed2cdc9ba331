"""A run that goes through bytes, beside one that does not."""

from pfds.inputs.submission import prepare
from pfds.limits import Limits
from pfds.reporting.report import report
from pfds_jobs import codec
from pfds_solver.analysis.whole_run import new_run
from pfds_solver.engine import advance


def through_bytes(state):
    return codec.decode_state(b"".join(codec.encode_state(state)))


def undisturbed(submission):
    model, run = submission.model(), new_run()
    advance(run, model, lambda: False)
    return report(submission, model, run.found)[0], run.found.trajectory.rows


def assert_saving_changes_no_bit(fields):
    submission = prepare(fields, Limits())
    stored, run, steps = codec.decode(b"".join(codec.encode(submission))), new_run(), 0
    while not run.done:
        if steps % 7 == 0:
            model = stored.model()
        advance(run, model, lambda: True)
        trajectory = codec.decode_trajectory(
            run.found.trajectory.table().tobytes(), codec.encode_frames(run.found.trajectory)
        )
        run, steps = through_bytes(run), steps + 1
        run.found.trajectory = trajectory
    assert steps > 20
    assert (report(stored, model, run.found)[0], run.found.trajectory.rows) == undisturbed(
        submission
    )
