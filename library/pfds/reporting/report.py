"""A finished run as a result."""

from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

import numpy as np

from pfds.analysis import REPORTS
from pfds.analysis.finished import Finished
from pfds.inputs.applicability import VARIANTS
from pfds.inputs.earlier import old_places
from pfds.inputs.features.recipe import Recipe
from pfds.inputs.submission import Submission
from pfds.notices import collecting
from pfds.notices.collector import abridged
from pfds.reporting.analyses import analyses
from pfds.reporting.doubts import warn_of_doubts
from pfds.reporting.interpretation import interpretation
from pfds.reporting.pairs import KnownPairs
from pfds.schema.result import ResultDocument
from pfds_solver import policy
from pfds_solver.analysis.procrustes import matched
from pfds_solver.analysis.solution import conclude
from pfds_solver.arrays import Floats, Integers
from pfds_solver.model import Model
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
    shift: float | Floats = 0.0
    """What was added to every dissimilarity, or to each serum's."""
    attributes: Floats | None = None
    """A row of n values for each of the result's attributes: numbers, or places among its groups.
    NaN is unknown."""
    rivals: Floats | None = None
    """An n × p configuration for each of the result's rivals, matched to the map."""
    everyone: Everyone | None = None
    recipe: Recipe | None = None
    multiple: float | None = None
    """Of the dissimilarities, that the disparities are at the ratio level."""
    scree: Floats | None = None
    """The scree's maps side by side, without the one that is the result itself."""
    has_pairs: bool = False
    """Whether the job's pairs were kept when it ended."""
    sample_senses: Integers | None = None
    """Where there are bounds: 1 for a least distance in the sample, −1 for a greatest."""
    old_places: Floats | None = None
    """Each object's in the map that was followed or started from; NaN if it is new."""


def report(
    submission: Submission, model: Model, found: Findings
) -> tuple[ResultDocument, Details, KnownPairs | None]:
    solution, labels = conclude(found, model), submission.labels
    fit, x, notes = solution.fit, solution.configuration, submission.notes
    raw_stress, sample = solution.raw_stress, submission.problem.extension
    names = ("dissimilarity", "distance", "disparity", "share")
    full = found.full_stress is not None and {
        "stress": found.full_stress,
        "singular_values": solution.spectrum.tolist(),
        "gower_rank": solution.gower_rank,
    }
    computed = submission.layout == "features" or submission.options.paths
    finished = Finished(
        model,
        found,
        solution,
        field=submission.request.field,
        labels=labels,
        source_names=submission.source_names,
        removed=submission.removed,
        has_paths=submission.options.paths,
    )
    with collecting() as doubts:
        warn_of_doubts(submission, model, found, solution)
        further = analyses(submission, model, found, solution)
        for part in (*REPORTS, *(VARIANTS[name].report for name in submission.request.variants)):
            further |= part(finished)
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
        "search": {
            "rounds": solution.rounds,
            "starts": solution.starts,
            "times_best_found": solution.times_best_found,
        },
        "full_dimensional": full or None,
        "lambda_plus": solution.lambda_plus,
        "missing_pairs": submission.missing_pairs,
        "layout": submission.layout,
        "weights_layout": submission.weights_layout,
        "input": notes and notes.as_input(len(labels)),
        "stop_reason": solution.stop_reason,
        "interpretation": interpretation(model, fit.stress_1, computed),
        **further,
        "notices": [*submission.notices, *map(submission.request.suited, abridged(doubts))],
    }
    rivals = np.array([r.configuration for r in solution.rivals]) if solution.rivals else None
    shift, study = notes.shift if notes else 0.0, submission.problem.study
    attributes = study.attributes if study else None
    everyone = None
    if sample is None and (model.has_matrix or model.n <= policy.WHOLE_MATRIX_AT_MOST):
        result |= per_object(labels, x.tolist(), fit.point_stress)
    else:
        everyone = Everyone(labels, x, fit.point_stress, model.problem.core)
    details = Details(fit.sample, fit.curve, solution.spectrum, shift, attributes, rivals, everyone)
    fitted = fit.disparities if isinstance(fit.disparities, np.ndarray) else None
    details = replace(
        details,
        recipe=submission.recipe,
        multiple=fit.disparities if isinstance(fit.disparities, float) else None,
        scree=np.hstack(found.scree_maps) if found.scree_maps else None,
        has_pairs=sample is None,
        sample_senses=fit.sample_senses,
        old_places=old_places(finished),
    )
    pairs = KnownPairs.of(submission.problem.pairs, fitted) if details.has_pairs else None
    return ResultDocument.model_validate(result), details, pairs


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
        scale = np.vdot(final - centre, frames[-1]) / np.vdot(frames[-1], frames[-1])
        return lambdas, np.ascontiguousarray(frames * scale + centre)
    frames = matched(frames, final)
    if result is not None and result.movement and final is not None and len(frames):
        frames = frames + final.mean(axis=0)  # a followed map is not centred
    return lambdas, np.ascontiguousarray(frames)
