"""The routes for monitoring a service: its health check and its Prometheus metrics."""

import asyncio
from collections.abc import Iterator

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from pydantic import BaseModel

from phrasemill_coordinator.http.access_control import HEALTH_ROUTE
from phrasemill_coordinator.service import Service


class Health(BaseModel):
    healthy: bool
    problems: list[str]


class _Metrics(Collector):
    """The service's metrics. All are gauges, since forgetting a corpus makes even totals fall."""

    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[GaugeMetricFamily]:
        status = self._service.status()
        for name, meaning, value in (
            ("pairs", "Sentence pairs accepted", status.pairs),
            ("rejected", "Lines and pairs rejected", status.rejected),
            ("pending", "Pairs not yet searchable", status.pending),
            ("background", "Pairs due to be aligned again", status.background),
            ("phrases", "Entries, the hidden ones included", status.phrases),
            ("pairs_per_second", "Pairs made searchable, over the last minute", status.throughput),
            ("lag_seconds", "How long the oldest pending pair has waited", status.lag),
            ("disk_bytes", "The size of the workspace", status.disk),
            ("healthy", "1 if /healthz passes", not self._service.problems()),
        ):
            yield GaugeMetricFamily(f"phrasemill_{name}", meaning, float(value))
        for name, meaning, label, values in (
            ("queue_depth", "Jobs waiting for a worker", "stage", status.queues),
            ("stage_pairs_per_second", "Over ten seconds", "stage", status.stage_throughput),
            ("workers", "Live workers", "stage", status.workers),
            ("corpus_pairs", "Pairs accepted", "corpus", {c.name: c.pairs for c in status.corpora}),
        ):
            family = GaugeMetricFamily(f"phrasemill_{name}", meaning, labels=[label])
            for key, count in values.items():
                family.add_metric([key], count)
            yield family


def routes(service: Service) -> APIRouter:
    router = APIRouter()

    @router.get(HEALTH_ROUTE, responses={503: {"model": Health}})
    async def health(response: Response) -> Health:
        """Fails while the service cannot do its job. It needs no token."""
        # Not on the routes' threads, which slow requests may all have taken.
        found = await asyncio.to_thread(service.problems)
        # What follows a colon is an error's own words, which may quote a pair or a path.
        problems = [problem.partition(": ")[0] for problem in found]
        response.status_code = 503 if problems else 200
        return Health(healthy=not problems, problems=problems)

    @router.get("/metrics", response_class=PlainTextResponse)
    def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(_Metrics(service)), media_type=CONTENT_TYPE_LATEST)

    return router
