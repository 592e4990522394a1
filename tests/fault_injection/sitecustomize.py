"""Injects faults into real workers on demand. Python runs this when its folder is on PYTHONPATH.

In the current folder, a file `freeze-STAGE` stops the next such worker in the middle of its job,
and `sleep-STAGE` makes it sleep there, with its heartbeat going on. `break-STAGE` makes those
workers fail on every job, and `fail-start-STAGE` makes them fail as they start. `break-supervisor`
and `break-segmenter` break those two. A source sentence with the word `raiseSTAGE` or `killSTAGE`
makes the worker raise or die. PROTOCOL in the environment gives the workers another version of the
protocol. `end-server` and `end-merging` end those threads of a coordinator.
"""

import os
import signal
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path


def with_faults(stage, make_handler):
    """Wrap a stage's factory of handlers so that its handlers obey the faults above."""

    def make_faulty_handler(broker):
        if Path(f"fail-start-{stage}").exists():
            raise ValueError("injected")
        handle = make_handler(broker)

        def handle_with_faults(request):
            text = " ".join(request.text.source) if stage != "reducer" else ""
            if f"kill{stage}" in text:
                os.kill(os.getpid(), signal.SIGKILL)
            if f"raise{stage}" in text or Path(f"break-{stage}").exists():
                raise ValueError("injected")
            answer = handle(request)
            with suppress(FileNotFoundError):
                Path(f"freeze-{stage}").rename(f"frozen-{stage}-{os.getpid()}")
                os.kill(os.getpid(), signal.SIGSTOP)
            with suppress(FileNotFoundError):
                Path(f"sleep-{stage}").rename(f"asleep-{stage}-{os.getpid()}")
                time.sleep(3600)
            return answer

        return handle_with_faults

    return make_faulty_handler


def ending_thread(name, function):
    """Wrap a function so that it ends its thread if the file `end-NAME` exists."""

    def end_or_call(*arguments):
        if Path(f"end-{name}").exists():
            sys.exit()
        return function(*arguments)

    return end_or_call


if "coordinator" in sys.orig_argv:
    import uvicorn

    from phrasemill_coordinator.maintenance.upkeep import Upkeep

    uvicorn.Server.run = ending_thread("server", uvicorn.Server.run)
    Upkeep.compact = ending_thread("merging", Upkeep.compact)

if {"phrasemill_cli.stack.supervisor", "worker"} & set(sys.orig_argv):
    if "PROTOCOL" in os.environ:
        from phrasemill.runtime import message

        message.PROTOCOL = int(os.environ["PROTOCOL"])
    if Path("break-supervisor").exists():
        os._exit(1)

    if Path("break-segmenter").exists():
        from phrasemill.text.segmentation import chinese

        chinese._simplifier = None
    for stage in ("aligner", "extractor", "filter", "reducer"):
        jobs = import_module(f"phrasemill_{stage}.jobs")
        jobs.handler = with_faults(stage, jobs.handler)
