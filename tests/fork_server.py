"""Imports what the commands need, once, and then forks a process for each line of its input.

Imports are most of what a command costs on a test's few pairs. multiprocessing has such a server,
but its children skip Python's own way of ending, which is under test too.
"""

import gc
import json
import os
import runpy
import signal
import sys
from importlib import import_module

from phrasemill_cli import libraries

SLOW_TO_IMPORT = (
    "phrasemill_cli.main",
    "phrasemill_cli.running",
    "phrasemill_cli.aligning",
    "phrasemill_cli.summary",
    "phrasemill.compiling.dispatch",
    "phrasemill_coordinator.owner",
    "phrasemill_coordinator.waves",
    "phrasemill_coordinator.table.export",
    "phrasemill_coordinator.asking",
    "wordfreq",
)


def become(arguments, folder, variables, outputs, seconds):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    for descriptor, path in enumerate([os.devnull, *outputs]):
        os.dup2(opened := os.open(path, os.O_RDWR), descriptor)
        os.close(opened)
    signal.alarm(seconds)
    sys.argv[1:] = arguments
    runpy.run_module("phrasemill_cli", run_name="__main__", alter_sys=True)
    sys.exit()


if __name__ == "__main__":
    libraries.tune()
    for name in SLOW_TO_IMPORT:
        import_module(name)
    import_module("phrasemill_cli.stack.workers").warm_up()
    gc.freeze()
    while line := sys.stdin.buffer.raw.readline():
        child = os.fork() or become(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
