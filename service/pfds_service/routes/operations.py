"""Health and metrics. They tell nothing of any one job, and need no key."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)

from pfds.schema.job import Status
from pfds_jobs.store.jobs import Statistics
from pfds_service.context import Shared
from pfds_service.problems import documented
from pfds_service.schemas import Health, Readiness

router = APIRouter(tags=["operations"])


@router.get("/healthz", response_description="The API is up.")
async def get_health(context: Shared) -> Health:
    """Liveness. It does not touch Redis."""
    return Health(status="ok", keys=bool(context.settings.api_keys))


@router.get("/readyz", response_description="Redis is reachable.", responses=documented(503))
def get_readiness(context: Shared) -> Readiness:
    """Whether jobs can be stored, and how many worker slots are alive to run them."""
    context.store.check_writable()
    return Readiness(status="ok", redis=True, workers=context.store.statistics().slots)


@router.get(
    "/metrics",
    response_class=Response,
    responses={200: {"description": "The metrics.", "content": {"text/plain": {}}}}
    | documented(503),
)
def get_metrics(context: Shared) -> Response:
    """Prometheus metrics for the whole service. Redis keeps them, so every API gives the same."""
    text = generate_latest(_Collector(context.store.statistics()))
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass(frozen=True)
class _Collector:
    statistics: Statistics

    def collect(self) -> Iterator[Metric]:
        found, count = self.statistics, self.statistics.counters.get
        yield GaugeMetricFamily(
            "pfds_queue_depth", "Units of work waiting for a slot.", found.ready
        )
        yield GaugeMetricFamily("pfds_busy_slots", "Units of work being run.", found.leased)
        yield GaugeMetricFamily("pfds_worker_slots", "Live worker slots.", found.slots)
        yield GaugeMetricFamily("pfds_active_jobs", "Jobs queued or running.", found.active)
        yield GaugeMetricFamily(
            "pfds_pending_webhooks", "Webhooks not yet delivered.", found.webhooks
        )
        for name, key, meaning in (
            ("pfds_webhooks_delivered", "hooks:delivered", "Webhooks that were delivered."),
            ("pfds_webhooks_failed", "hooks:failed", "Webhooks that were given up."),
            ("pfds_jobs_submitted", "submitted", "Jobs accepted."),
            ("pfds_recoveries", "recovered", "Units queued again after their lease lapsed."),
            ("pfds_search_pieces", "pieces", "Tasks run as units of their own."),
        ):
            yield CounterMetricFamily(name, meaning, count(key, 0))
        ended = CounterMetricFamily("pfds_jobs_ended", "Jobs by outcome.", labels=["outcome"])
        for status in Status:
            if status.final:
                ended.add_metric([status], count(f"ended:{status}", 0))
        yield ended
        bounds = [*found.buckets, "+Inf"]
        yield CounterMetricFamily(
            "pfds_computing_seconds", "Time that slots have worked.", count("computing", 0) / 1000
        )
        for name, meaning in (
            ("wait", "Time from accepted to started."),
            ("run", "Time from started to ended, with any waiting between slices."),
            ("computing", "Time that slots spent on a job."),
        ):
            totals = accumulate(count(f"{name}:{bound}", 0) for bound in bounds)
            yield HistogramMetricFamily(
                f"pfds_job_{name}_seconds",
                meaning,
                list(zip(bounds, totals, strict=True)),
                count(f"{name}:sum", 0),
            )
