"""Loads what the commands need, once, and then forks a process for each line of its input.

That is most of what a command costs on a test's few pairs. multiprocessing has such a server,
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
    "phrasemill.remote",
    "phrasemill.formats.lists",
)


def become(arguments, folder, variables, text, outputs, seconds):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    reader, writer = os.pipe()
    os.write(writer, text.encode())
    os.close(writer)
    for descriptor, opened in enumerate([reader, *(os.open(o, os.O_WRONLY) for o in outputs)]):
        os.dup2(opened, descriptor)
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
    import_module("phrasemill.formats.labels").language_of("English")
    for language in ("en", "fr"):
        import_module("phrasemill.text.everyday").frequencies(language)
    gc.freeze()
    while line := sys.stdin.buffer.raw.readline():
        child = os.fork() or become(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
