"""What a finished run gives cause to warn of: how it stopped, and signs that its map misleads."""

from math import sqrt

import numpy as np

from pfds.inputs.features.advice import without_objects
from pfds.inputs.submission import Submission
from pfds.notices import remedies, warn
from pfds_solver import policy, signs
from pfds_solver.analysis.solution import Solution, StopReason
from pfds_solver.arrays import Floats
from pfds_solver.model import Model
from pfds_solver.problem import SampledRows
from pfds_solver.stage import Findings

LUCKY = 0.05
"""A map that only one start led to gets a warning if all the others ended this share higher."""
CREASED = 0.25
"""A map gets a warning if this share of its misfit is local. Sound ones have about 0.01."""


def warn_of_doubts(
    submission: Submission, model: Model, found: Findings, solution: Solution
) -> None:
    _of_stopping(model, found, solution)
    _of_disagreement(model, solution)
    if model.problem.pairs.senses is None:
        _of_few_pairs(model, submission)
    if not model.has_matrix and not found.timed_out:
        _of_folds(model, solution, submission)
    if solution.fit.collapsed > 0.05:
        _of_collapse(solution.configuration, submission)
    elif model.problem.is_one_free_map and _weighs_alike(model):
        _of_far_objects(solution.configuration, submission)


def _of_stopping(model: Model, found: Findings, solution: Solution) -> None:
    options, only_analyses = model.options, found.map_is_final and found.everyone is None
    if found.finished_early:
        warn("finished_early.analyses" if only_analyses else "finished_early")
    elif found.timed_out:
        key = "time_limit_reached.analyses" if only_analyses else "time_limit_reached"
        analysed = options.scree or options.holdout or options.stability or model.problem.study
        warn(key, remedies.NO_TIME_LIMIT, field="time_limit", analysed=bool(analysed))
    if solution.stop_reason is StopReason.SCHEDULE_ENDED:
        warn("schedule_too_short", remedies.AUTOMATIC, field="lambdas")
    if not found.minima[0].converged and not found.timed_out:
        warn("not_converged")
    if count := found.unconverged_rows:
        way = remedies.more_iterations(options.max_iterations)
        warn("not_converged.schedule", way, field="max_iterations", count=count)
    exact = found.best_order_stress
    if exact is not None and solution.proof is None and not model.problem.follows:
        ways = remedies.AUTOMATIC, remedies.ONE_ROUND
        warn("better_order_exists", *ways, stress_1=sqrt(exact))
    if (
        options.certify
        and model.p == 1
        and exact is None
        and not (model.targets.fitted or found.timed_out)
    ):
        warn("no_exact_order", field="certify", most=policy.EXACT_ORDER_AT_MOST)


def _of_disagreement(model: Model, solution: Solution) -> None:
    on_budget = model.searches and model.options.search_rounds is None and not model.problem.follows
    settled = solution.proof or solution.fit.stress < 1e-8 or solution.times_best_found > 1
    stopped = solution.stop_reason in (StopReason.TIME_LIMIT, StopReason.FINISHED_EARLY)
    if on_budget and not (settled or stopped) and (solution.runner_up or 0) > LUCKY:
        way = remedies.more_effort(model.options.effort)
        warn("starts_disagree", way, field="effort", starts=solution.starts)


def _of_few_pairs(model: Model, submission: Submission) -> None:
    p, field = model.p, submission.request.field
    free = (
        int(model.constraint.movable.sum()) * p
        - (not model.constraint.sets_frame) * p * (p + 1) // 2
    )
    if model.pairs.known <= free and submission.source_names is None:
        warn("too_few_pairs", field=field, pairs=model.pairs.known, objects=model.n, dimensions=p)
    elif not model.pairs.complete and len(
        loose := np.flatnonzero((model.pairs.weight_sums(0) <= p) & model.constraint.movable)
    ):
        labels = [submission.labels[k] for k in loose]
        warn("too_few_pairs.objects", field=field, labels=labels, needed=p + 1)


def _of_folds(model: Model, solution: Solution, submission: Submission) -> None:
    fit, degrees = solution.fit, model.pairs.degrees
    if fit.stress > 1e-8 and signs.misfit_is_local(fit.point_stress, degrees, CREASED):
        worst = [submission.labels[k] for k in np.argsort(-fit.point_stress, kind="stable")[:3]]
        warn("local_misfit", field=submission.request.field, labels=worst)


def _weighs_alike(model: Model) -> bool:
    """A sample of features has weights of its own, which only undo how it was drawn."""
    return isinstance(model.problem.extension, SampledRows) or (
        model.pairs.complete and not model.pairs.weighted
    )


def _of_far_objects(x: Floats, submission: Submission) -> None:
    """Stress is a share of the squared distances, so a few huge ones make any map look good."""
    if not len(far := signs.dwarfing(x)):
        return
    labels = [submission.labels[k] for k in far]
    way = without_objects(labels, len(x), submission.options)
    is_new = all(way not in earlier.remedies for earlier in submission.notices)
    warn(
        "far_objects", is_new and way, field=submission.request.field, labels=labels, advise=is_new
    )


def _of_collapse(x: Floats, submission: Submission) -> None:
    """A few objects that are farther from all than any other two are press the rest together."""
    radii = np.linalg.norm(x - np.median(x, axis=0), axis=1)
    far = [submission.labels[k] for k in np.flatnonzero(radii > 0.1 * radii.max())]
    if len(far) > max(1, len(x) // 10):
        warn("degenerate.clumps", remedies.RATIO, field="level")
    else:
        way = without_objects(far, len(x), submission.options)
        warn("degenerate.far", way, remedies.RATIO, field="level", labels=far)
