"""A finished run as a result, with its warnings in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isfinite, sqrt
from typing import Any

import numpy as np

from pfds.errors import listed, remedy
from pfds.inputs.features.advice import against_wild
from pfds.inputs.features.recipe import Recipe
from pfds.inputs.submission import Submission
from pfds.options import loss_name
from pfds.reporting import other_models
from pfds.reporting.analyses import analyses
from pfds.reporting.interpretation import interpretation
from pfds.schema.job import Progress
from pfds.schema.result import ResultDocument
from pfds_solver import policy, signs
from pfds_solver.analysis.procrustes import matched
from pfds_solver.analysis.solution import Solution, StopReason, conclude
from pfds_solver.arrays import Floats, Integers
from pfds_solver.engine import Run
from pfds_solver.models.one_map import Model
from pfds_solver.stage import Findings
from pfds_solver.trajectory import Trajectory


@dataclass(frozen=True)
class Everyone:
    """What a large job's result leaves out."""

    labels: list[str]
    configuration: Floats
    point_stress: Floats
    core: Integers
    """The objects of the sample that was mapped first, which the trajectory is of. With
    listed pairs that is all of them."""

    @property
    def sampled(self) -> str:
        """For a title."""
        return f", for a sample of {len(self.core):,}" * (len(self.core) < len(self.labels))


@dataclass(frozen=True)
class Details:
    """What plots and placements need once the matrix itself is gone."""

    sample: Floats
    """Dissimilarity and distance, for all pairs or a sample of them."""
    curve: Floats
    """Knots (dissimilarity, disparity)."""
    spectrum: Floats
    """Singular values at the start of the trajectory, in the table's units."""
    shift: float = 0.0
    """What was added to every dissimilarity."""
    attributes: Floats | None = None
    """A row of n values for each of the result's attributes: numbers, or places among its groups.
    NaN is unknown."""
    rivals: Floats | None = None
    """An n × p configuration for each of the result's rivals, matched to the map."""
    everyone: Everyone | None = None
    recipe: Recipe | None = None


def report(submission: Submission, model: Model, found: Findings) -> tuple[ResultDocument, Details]:
    solution, labels = conclude(found, model), submission.labels
    fit, x, notes = solution.fit, solution.configuration, submission.notes
    raw_stress, sample = solution.raw_stress, submission.problem.large
    names = ("dissimilarity", "distance", "disparity", "share")
    full = found.full_stress is not None and {
        "stress": found.full_stress,
        "singular_values": solution.spectrum.tolist(),
        "gower_rank": solution.gower_rank,
    }
    warnings = [*submission.warnings, *_warnings(model, found, solution, submission)]
    result = {
        "stress": fit.stress,
        "stress_1": fit.stress_1,
        "raw_stress": raw_stress if isfinite(raw_stress) else None,
        "stress_standard_error": solution.standard_error,
        "worst_pairs": [
            {"labels": [labels[i], labels[j]], **dict(zip(names, row, strict=True))}
            for (i, j), row in zip(fit.worst.tolist(), fit.worst_values.tolist(), strict=True)
        ],
        "stationarity": solution.stationarity,
        "optimality": {
            "proven": solution.proof is not None,
            "method": solution.proof,
            "lower_bound": solution.lower_bound,
        },
        "search": {"rounds": solution.rounds, "times_best_found": solution.times_best_found},
        "full_dimensional": full or None,
        "lambda_plus": solution.lambda_plus,
        "missing_pairs": submission.missing_pairs,
        "layout": submission.layout,
        "weights_layout": submission.weights_layout,
        "input": notes and notes.as_input(len(labels)),
        "stop_reason": solution.stop_reason,
        "interpretation": interpretation(model, fit.stress_1),
        **analyses(submission, model, found, solution, warnings),
        **other_models.findings(submission, model, solution, warnings),
        "warnings": warnings,
    }
    rivals = np.array([r.configuration for r in solution.rivals]) if solution.rivals else None
    shift, attributes = notes.shift if notes else 0.0, submission.problem.attributes
    everyone = None
    if sample is None and (model.problem.ends is None or model.n <= policy.WHOLE_MATRIX_AT_MOST):
        result |= per_object(labels, x.tolist(), fit.point_stress)
    else:
        core = np.arange(model.n) if sample is None else sample.anchors[: model.n]
        everyone = Everyone(labels, x, fit.point_stress, core)
    details = Details(fit.sample, fit.curve, solution.spectrum, shift, attributes, rivals, everyone)
    return ResultDocument.model_validate(result), replace(details, recipe=submission.recipe)


def per_object(labels: list[str], configuration: Any, point_stress: Floats) -> dict[str, Any]:
    on_a_line = len(configuration[0]) == 1
    order = np.ravel(configuration).argsort(kind="stable") if on_a_line else None
    return {
        "labels": labels,
        "configuration": configuration,
        "point_stress": point_stress.tolist(),
        "order": None if order is None else [labels[k] for k in order],
    }


def frames_of(trajectory: Trajectory, result: ResultDocument | None) -> tuple[Floats, Floats]:
    """The λs that have a configuration, and those, rotated to match each other and the result."""
    frames = (
        np.array(trajectory.frames).swapaxes(1, 2) if trajectory.frames else np.empty((0, 0, 0))
    )
    final = None if result is None else np.array(result.configuration)
    lambdas = np.array([trajectory.rows[k][0] for k in trajectory.kept])
    if result is not None and result.fixed and final is not None and len(frames):
        # They cannot turn, and are only brought to the fixed points' frame.
        centre = final.mean(axis=0)
        return lambdas, np.ascontiguousarray(
            frames * ((final - centre).std() / frames[-1].std()) + centre
        )
    return lambdas, np.ascontiguousarray(matched(frames, final))


def progress(run: Run, model: Model) -> Progress:
    rows = run.found.trajectory.rows
    lam, stress, penalty = rows[-1][:3] if rows else (None, None, None)
    if run.best_stress is not None:
        stress = run.best_stress * model.table_scale
    name = loss_name(policy.is_guarded(model.problem, model.options), model.options.normalize)
    fields = {"lambda": lam, "stress": stress, "penalty": penalty, "stress_name": name}
    return Progress.model_validate(
        {"phase": run.phase, "fraction": round(run.fraction(model), 9), **fields}
    )


def _warnings(
    model: Model, found: Findings, solution: Solution, submission: Submission
) -> Iterator[str]:
    options, n, p, labels = model.options, model.n, model.p, submission.labels
    only_analyses = found.map_is_final and found.everyone is None
    if found.finished_early:
        yield "The job was finished early, " + (
            "which cut the analyses of its map short."
            if only_analyses
            else "with the best map so far."
        )
    elif found.timed_out and only_analyses:
        yield "The map is finished, but the time limit cut its analyses short. Raise time_limit."
    elif found.timed_out:
        yield "The time limit ended the job with the best map so far. Raise time_limit to finish."
    if solution.stop_reason is StopReason.SCHEDULE_ENDED:
        yield (
            "The schedule ended before the penalty fell under the cutoff, so the remaining extra "
            'dimensions were cut off. Extend lambdas, or use "auto".'
        )
    if not found.converged and not found.timed_out:
        yield (
            "The last descent ran out of steps before it converged, so the stress can still fall. "
            "Send this map as initial to go on from it."
        )
    if found.unconverged_rows:
        yield f"{found.unconverged_rows} lambdas ran into max_iterations. Raise it to converge."
    if found.best_order_stress is not None and solution.proof is None:
        # At a minimum, Σ w d² is Σ w δ² times 1 − stress.
        better = sqrt(found.best_order_stress / (1 - found.best_order_stress))
        yield (
            f"A better order exists, with Stress-1 {better:.6f}. Set lambdas to auto, "
            "or set search_rounds to 1, to get it."
        )
    if options.certify and model.fitted:
        yield f"certify has no effect at the {options.level} level, where the proofs do not hold."
    elif options.certify and p == 1 and found.best_order_stress is None and not found.timed_out:
        yield (
            f"The exact order needs equal weights and at most {policy.EXACT_ORDER_AT_MOST} "
            "objects, so only the lower bound was computed."
        )
    free = int(model.movable.sum()) * p - (model.problem.fixed is None) * p * (p + 1) // 2
    if model.pairs.known <= free and model.problem.sources is None:
        yield (
            f"{model.pairs.known} pairs are too few to test a map of {n} objects in {p} "
            "dimensions, so a perfect fit says little. Add pairs or use fewer dimensions."
        )
    elif not model.pairs.complete and len(
        loose := np.flatnonzero((model.pairs.weight_sums(0) <= p) & model.movable)
    ):
        yield (
            f"Too few pairs pin down {listed(labels[k] for k in loose)}, so other places fit "
            f"as well and a perfect fit says little. Give each at least {p + 1} pairs."
        )
    if model.problem.ends is not None and not found.timed_out:
        yield from _creases(model, solution, labels)
    if solution.fit.collapsed > 0.05:
        yield _collapse(solution.configuration, submission)
    elif model.problem.is_one_free_map and _weighs_alike(model):
        yield from _dwarfed(solution.configuration, submission)


def _creases(model: Model, solution: Solution, labels: list[str]) -> Iterator[str]:
    fit, degrees = solution.fit, model.pairs.degrees
    if fit.stress > 1e-8 and signs.misfit_is_local(fit.point_stress, degrees, policy.CREASED):
        worst = listed(labels[k] for k in np.argsort(-fit.point_stress, kind="stable")[:3])
        yield (
            f"Much of the stress lies in a few spots, such as around {worst}. "
            "Either some pairs there are less accurate than the rest, or the map is folded. See "
            "point_stress; against a fold, try another seed or add some longer pairs."
        )


def _weighs_alike(model: Model) -> bool:
    """A sample of features has weights of its own, which only undo how it was drawn."""
    return model.problem.features is not None or (model.pairs.complete and not model.pairs.weighted)


def _dwarfed(x: Floats, submission: Submission) -> Iterator[str]:
    """Stress is a share of the squared distances, so a few huge ones make any map look good."""
    if not len(far := signs.dwarfing(x)):
        return
    names = [submission.labels[k] for k in far]
    fault = (
        f"{listed(names)} {'lies' if len(far) == 1 else 'lie'} very far out, so the stress is low "
        "however well the other objects fit."
    )
    advice = against_wild(names, submission.options)
    given = any(warning.endswith(advice) for warning in submission.warnings)
    yield fault if given else f"{fault} {advice}"


def _collapse(x: Floats, submission: Submission) -> str:
    """A few objects that are farther from all than any other two are press the rest together."""
    radii = np.linalg.norm(x - np.median(x, axis=0), axis=1)
    far = [submission.labels[k] for k in np.flatnonzero(radii > 0.1 * radii.max())]
    if len(far) > max(1, len(x) // 10):
        return (
            "The solution is degenerate: the points have collapsed into a few clumps, so its low "
            "stress says little. Map each clump alone, or set level to ratio."
        )
    way = remedy("exclude_objects", [*(submission.options.exclude_objects or ()), *far])
    return (
        f"The solution is degenerate: {listed(far)} {'is' if len(far) == 1 else 'are'} so far from "
        "the other objects that those have collapsed into one clump, and the low stress says "
        f"little. {way}, or set level to ratio."
    )
