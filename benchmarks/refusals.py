"""Measures the CPU time and the further memory that it takes to refuse an input. It needs Linux.

Each of `expanding_inputs` is given to `read`, and to a service as a preview. Each of
`expanding_bodies` is posted, and pushed to the Redis list if it is one of pairs.

    python -m benchmarks.refusals
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import httpx
import psutil
import redis

from benchmarks.expanding_bodies import BODIES, Body
from benchmarks.expanding_inputs import PAIR, READABLE, REFUSED, write_input
from benchmarks.measure import PHRASEMILL, process_cpu
from benchmarks.serving import POLL_SECONDS, Service, serve
from phrasemill_coordinator.ingest.redis_list import LIST

# A process's peak memory begins as its parent's, so a small one has to start it.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss << 10)
"""


class Cost(NamedTuple):
    cpu: float
    memory: float

    def __str__(self) -> str:
        return f"{self.cpu:5.2f} s CPU {self.memory / 1e6:4.0f} MB more"


def read_cost(path: Path, cause: str = "") -> Cost:
    """Return the CPU time and the peak memory of `read`, which must name `cause`."""
    command = [sys.executable, "-c", _LAUNCHER, *PHRASEMILL, "read", path, "--pair", "zh-en"]
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    _check_cause(result.stderr, cause)
    return Cost(*map(float, result.stdout.split()))


def service_cost(service: Service, request: Callable[[], str], cause: str) -> Cost:
    """Return what a request costs the coordinator, which must name `cause` and go on answering."""
    process, status = psutil.Process(service.pid), Path(f"/proc/{service.pid}/status")
    status.with_name("clear_refs").write_text("5")  # This resets the peak to the present size.
    cpu, resident = process_cpu(process), process.memory_info().rss
    _check_cause(request(), cause)
    peak = int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) << 10
    cost = Cost(process_cpu(process) - cpu, peak - resident)
    service.client.status()
    return cost


def _check_cause(message: str, cause: str) -> None:
    if cause not in message:
        raise SystemExit(f"Expected a message with {cause!r}, and got: {message[:300]}")


def _post(service: Service, route: str, content: bytes) -> str:
    headers = {"Content-Type": "application/json"}
    return httpx.post(
        service.url + route, content=content, headers=headers, trust_env=False, timeout=None
    ).text


def _push(service: Service, rejects: Path, content: bytes) -> str:
    """Push an item to the Redis list, and return its reject."""
    with redis.Redis.from_url(
        json.loads(service.log.read_text().split("\n")[0])["redis"]
    ) as server:
        server.rpush(LIST, content)
        while server.exists(LIST):
            time.sleep(POLL_SECONDS / 10)
    service.client.export(rejects, format="rejects")
    return rejects.read_text("utf-8").splitlines()[-1]


def measure_file(name: str, folder: Path, service: Service, baseline: Cost) -> None:
    path, cause = write_input(name, folder), REFUSED[name].cause if name in REFUSED else ""
    cpu, peak = read_cost(path, cause)
    route = f"/v1/corpora/refused/files?preview=true&filename={name}"
    upload = service_cost(service, partial(_post, service, route, path.read_bytes()), cause)
    print(f"{name:32} read {Cost(cpu, peak - baseline.memory)}   preview {upload}", flush=True)


def measure_body(name: str, body: Body, folder: Path, service: Service) -> None:
    content, requests = body.content(), {}
    if body.route:
        requests["post"] = partial(_post, service, body.route, content)
    if body.is_for_redis_list:
        requests["list"] = partial(_push, service, folder / "rejects.tsv", content)
    costs = [f"{way} {service_cost(service, send, body.cause)}" for way, send in requests.items()]
    print(f"{name:26} {len(content) / 1e6:2.0f} MB {'   '.join(costs)}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, serve(folder := Path(name), "zh-en") as service:
        (small := folder / "small.tsv").write_text(PAIR, "utf-8")
        baseline = read_cost(small)
        print(f"`read` of one pair: {baseline.cpu:.2f} s CPU, {baseline.memory / 1e6:.0f} MB")
        for body_name, body in BODIES.items():
            measure_body(body_name, body, folder, service)
        for file_name in [*REFUSED, *READABLE]:
            measure_file(file_name, folder, service, baseline)


if __name__ == "__main__":
    main()
