"""A plot, which a reader draws: matplotlib is not thread-safe, and can take many seconds."""

from dataclasses import dataclass

from pfds.limits import Limits
from pfds.plots import Kind, draw, saved
from pfds.plots.parameters import Parameters
from pfds_jobs.store import JobStore


@dataclass(frozen=True)
class PlotOrder:
    owner: str
    job_id: str
    kind: Kind
    asked: Parameters
    form: str


def drawn(order: PlotOrder, _: Limits, store: JobStore) -> bytes:
    outcome = store.outcome(order.owner, order.job_id, order.kind in (Kind.TRAJECTORY, Kind.STRESS))
    return saved(draw(outcome, order.kind, order.asked), order.form, order.asked)
