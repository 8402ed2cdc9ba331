"""What can be told of a run that has not ended: its progress, and its best map so far."""

from pfds.inputs.submission import Submission
from pfds.options import loss_name
from pfds.schema.job import MapSoFar, Progress
from pfds_solver import policy
from pfds_solver.analysis.fit import measure
from pfds_solver.arrays import Floats
from pfds_solver.engine import Run
from pfds_solver.model import Model


def progress(run: Run, model: Model) -> Progress:
    rows = run.found.trajectory.rows
    lam, stress, penalty = rows[-1][:3] if rows else (None, None, None)
    if (best := run.best_so_far(model)) and best[0] < 1:
        stress = best[0] * model.table_scale
    name = loss_name(policy.is_guarded(model.problem.pairs, model.options), model.options.normalize)
    fields = {"lambda": lam, "stress": stress, "penalty": penalty, "stress_name": name}
    return Progress.model_validate(
        {"phase": run.phase, "fraction": round(run.fraction(model), 9), **fields}
    )


def map_so_far(submission: Submission, model: Model, stress: float, x: Floats) -> MapSoFar:
    """What `Run.best_so_far` gives, as users get it. In a large problem it is of the core alone."""
    finished = model.finished(
        x if stress < 1 else model.constraint.at_best_scale(model.constraint.admissible(x[None]))[0]
    )
    fit = measure(model, finished)
    return MapSoFar(
        labels=[submission.labels[k] for k in model.problem.core],
        configuration=model.in_users_frame(finished).tolist(),
        stress=fit.stress,
        stress_1=fit.stress_1,
        partial=True,
    )
