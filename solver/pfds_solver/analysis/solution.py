"""The end of a run, in the input's units, with what can honestly be said about it."""

from dataclasses import dataclass, replace
from enum import StrEnum
from math import sqrt

import numpy as np

from pfds_solver.analysis.fit import Fit, measure
from pfds_solver.analysis.procrustes import rotated_to, shifted_to
from pfds_solver.analysis.rivals import distinct_rivals
from pfds_solver.arrays import Floats, Integers
from pfds_solver.large.estimates import estimated
from pfds_solver.model import Model
from pfds_solver.proofs.bound import meets
from pfds_solver.stage import Findings

GOWER = 1e-3
"""Singular values above this share of the largest count towards the Gower rank."""


class Proof(StrEnum):
    FULL_DIMENSIONAL = "full_dimensional"
    EXACT_ORDER = "exact_order"


class StopReason(StrEnum):
    CONVERGED = "converged"
    SCHEDULE_ENDED = "schedule_ended"
    TIME_LIMIT = "time_limit"
    STEP_LIMIT = "step_limit"
    FINISHED_EARLY = "finished_early"


@dataclass(frozen=True)
class LocalMinimum:
    configuration: Floats
    """Matched to the best map."""
    stress: float
    stress_1: float
    moved: Integers


@dataclass(frozen=True)
class Solution:
    configuration: Floats
    transforms: Floats
    """p × p for each source, if there are several."""
    fit: Fit
    raw_stress: float
    standard_error: float | None
    """Of the stress, where that is an estimate."""
    stationarity: float | None
    proof: Proof | None
    lower_bound: float | None
    rounds: int
    starts: int
    times_best_found: int
    runner_up: float | None
    """How far above this map, as a share of its stress, all starts ended that led elsewhere."""
    spectrum: Floats
    """Singular values at λ = 0, in the table's units."""
    gower_rank: int
    lambda_plus: float | None
    stop_reason: StopReason
    rivals: list[LocalMinimum]
    best_stress_1: float
    """The lowest that was found, which is the map's own unless it follows another."""


def conclude(found: Findings, model: Model) -> Solution:
    assert found.x is not None
    x, options, z = model.finished(found.x), model.options, found.x
    stationarity = found.minima[0].residual
    if (
        not (model.constraint.inverts_v and found.minima[0].polished)
        and model.problem.is_one_free_map
    ):
        stationarity = float(np.linalg.norm(model.guttman_residual(z)) / np.linalg.norm(z))
    fit = measure(model, x)
    proof, lower_bound = _optimality(found, model, fit.stress)
    # The last row of an automatic table is the result, under a λ that never ran.
    ran = found.trajectory.rows[:-1] if options.lambdas is None else found.trajectory.rows
    lambda_plus = next((lam for lam, _, penalty, _ in ran if penalty < options.cutoff), None)
    stop_reason = StopReason.CONVERGED
    if found.timed_out:
        stop_reason = StopReason.FINISHED_EARLY if found.finished_early else StopReason.TIME_LIMIT
    elif options.lambdas is not None and lambda_plus is None:
        stop_reason = StopReason.SCHEDULE_ENDED
    elif not found.minima[0].converged:
        stop_reason = StopReason.STEP_LIMIT
    values = (
        np.linalg.svd(z[:, : model.n], compute_uv=False)
        if found.spectrum is None
        else found.spectrum
    )
    times, other = found.tally.reached(model.constraint.maps_of(z[None])[0], found.stress)
    solution = Solution(
        configuration=model.in_users_frame(x),
        transforms=x[model.n :].reshape(-1, model.p, model.p),
        fit=fit,
        raw_stress=fit.stress * model.pairs.raw_scale,
        standard_error=None,
        stationarity=stationarity,
        proof=proof,
        lower_bound=lower_bound,
        rounds=found.rounds,
        starts=max(1, found.tally.starts),
        times_best_found=times if model.problem.follows else max(1, times),
        runner_up=None if other is None else other / max(found.stress, 1e-8) - 1,
        spectrum=values * model.table_unit,
        gower_rank=int(np.sum(values > GOWER * values[0])),
        lambda_plus=lambda_plus,
        stop_reason=stop_reason,
        rivals=_rivals(found, model, x),
        best_stress_1=_best_stress_1(found, model, fit),
    )
    if found.everyone is None:
        return solution
    # What was proven or searched holds for the core alone.
    share = solution.best_stress_1 / fit.stress_1 if fit.stress_1 else 1.0
    x, fit, error, raw_scale = estimated(model, found.everyone)
    if (earlier := model.problem.earlier) is not None:
        x = rotated_to(x, earlier.places)
        x = shifted_to(x, earlier.places) if earlier.followed else x
    return replace(
        solution,
        configuration=x,
        fit=fit,
        raw_stress=fit.stress * raw_scale,
        standard_error=error,
        stationarity=None,
        proof=None,
        lower_bound=None,
        rivals=[],
        best_stress_1=share * fit.stress_1,
    )


def _best_stress_1(found: Findings, model: Model, fit: Fit) -> float:
    free = found.minima[1:2]
    if not (model.problem.follows and free) or free[0].stress >= found.stress * (1 - 1e-9):
        return fit.stress_1
    return min(fit.stress_1, measure(model, model.finished(free[0].x)).stress_1)


def _rivals(found: Findings, model: Model, best: Floats) -> list[LocalMinimum]:
    minima = [each for each in found.minima[1:] if each.converged]
    others = [model.finished(each.x) for each in minima]
    maps, turnable = (
        [model.in_users_frame(x) for x in (best, *others)],
        not model.constraint.sets_frame,
    )
    rivals = []
    for k, x, moved in distinct_rivals(maps[1:], maps[0], turnable):
        stress = minima[k].stress
        if model.is_provable:
            # That holds at a minimum, and spares a pass over the pairs.
            stress_1 = sqrt(stress)
        else:
            stress, stress_1 = (fit := measure(model, others[k])).stress, fit.stress_1
        rivals.append(LocalMinimum(x, stress, stress_1, moved))
    return rivals


def _optimality(found: Findings, model: Model, stress: float) -> tuple[Proof | None, float | None]:
    if model.targets.fitted or model.options.certify is False or not model.problem.is_one_free_map:
        return None, None
    if found.best_order_stress is not None:
        floor, proof = found.best_order_stress * (1 - 1e-12), Proof.EXACT_ORDER
    else:
        floor, proof = found.lower_bound or 0.0, Proof.FULL_DIMENSIONAL
    if meets(stress, floor):
        return proof, min(floor, stress)
    return None, None if found.lower_bound is None and found.best_order_stress is None else floor
