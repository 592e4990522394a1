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

from phrasemill_cli import startup

SLOW_TO_IMPORT = (
    "phrasemill_cli.main",
    "phrasemill_coordinator.local_workspace",
    "phrasemill.api.ingest.input_files",
    "phrasemill_cli.align.align_lines",
    "phrasemill_cli.display.run_summary",
    "phrasemill.numeric.kernel_cache",
    "phrasemill_coordinator.owner",
    "phrasemill_coordinator.scheduling.batch_policy",
    "phrasemill_coordinator.exports.run_output",
    "phrasemill_reducer.exports.phrase_table",
    "phrasemill_reducer.exports.glossary_formats",
    "phrasemill.storage.connect",
    "phrasemill.api.remote_workspace",
    "phrasemill.formats.review_lists",
)


def run_command(arguments, folder, variables, stdin, outputs, timeout):
    """Run the command in this forked process, with the caller's folder, variables and streams."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    reader, writer = os.pipe()
    os.write(writer, stdin.encode())
    os.close(writer)
    for descriptor, opened in enumerate([reader, *(os.open(o, os.O_WRONLY) for o in outputs)]):
        os.dup2(opened, descriptor)
        os.close(opened)
    signal.alarm(timeout)
    sys.argv[1:] = arguments
    runpy.run_module("phrasemill_cli", run_name="__main__", alter_sys=True)
    sys.exit()


if __name__ == "__main__":
    startup.tune()
    for name in SLOW_TO_IMPORT:
        import_module(name)
    import_module("phrasemill_cli.stack.workers").warm_up()
    import_module("phrasemill.formats.languages.language_names").language_of("English")
    for language in ("en", "fr"):
        import_module("phrasemill.text.word_frequency").frequencies(language)
    gc.freeze()
    while line := sys.stdin.buffer.raw.readline():
        child = os.fork()
        if child == 0:
            run_command(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
