"""Makes real workers go wrong on demand. Python runs this when its folder is on PYTHONPATH.

In the current folder, a file `freeze-STAGE` stops the next such worker in the middle of its job,
`break-STAGE` makes them fail on every job, and `stillborn-STAGE` as they start. A source with the
word `raiseSTAGE` or `killSTAGE` makes them raise or die. PROTOCOL in the environment makes them of
another version.
"""

import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path


def sabotaged(stage, make_handler):
    def make(broker):
        if Path(f"stillborn-{stage}").exists():
            raise ValueError("sabotage")
        handle = make_handler(broker)

        def misbehave(request):
            text = " ".join(request.text.source)
            if f"kill{stage}" in text:
                os.kill(os.getpid(), signal.SIGKILL)
            if f"raise{stage}" in text or Path(f"break-{stage}").exists():
                raise ValueError("sabotage")
            answer = handle(request)
            with suppress(FileNotFoundError):
                Path(f"freeze-{stage}").rename(f"frozen-{stage}-{os.getpid()}")
                os.kill(os.getpid(), signal.SIGSTOP)
            return answer

        return misbehave

    return make


if {"phrasemill_cli.stack.supervisor", "worker"} & set(sys.orig_argv):
    if "PROTOCOL" in os.environ:
        from phrasemill.runtime import message

        message.PROTOCOL = int(os.environ["PROTOCOL"])
    if Path("break-supervisor").exists():
        os._exit(1)

    if Path("break-segmenter").exists():
        from phrasemill.text import chinese

        chinese._simplifier = None
    for kind in ("aligner", "extractor", "filter"):
        jobs = import_module(f"phrasemill_{kind}.jobs")
        jobs.handler = sabotaged(kind, jobs.handler)
