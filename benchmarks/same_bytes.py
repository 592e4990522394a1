"""Check that the table is the same on every store, and with any number of reducers.

    python -m benchmarks.same_bytes CORPUS --pair zh-en [--expected TABLE]

CORPUS is raw and tab-separated. It is run on a folder and on SeaweedFS, each with no reducer and
with three. TABLE is what another release wrote with `run -o TABLE`. Exits with 1 if any differ.
"""

import hashlib
import os
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks.arguments import corpus_parser
from benchmarks.measure import time_call
from benchmarks.processes import RedisServer, run_workers
from benchmarks.s3_server import BUCKET, S3Server
from benchmarks.workers import job_seconds, run_to_table
from phrasemill.api.configuration import ConfigSpec
from phrasemill.languages import LanguagePair
from phrasemill_cli import startup

STAGES = ["aligner", "aligner", "extractor", "filter"]


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--expected", type=Path)
    given = parser.parse_args()
    startup.tune()
    spec = ConfigSpec({"pair": LanguagePair.parse(given.pair)})
    digests = {digest(given.expected)} if given.expected else set()
    with S3Server() as s3, tempfile.TemporaryDirectory() as name:
        os.environ.update(s3.variables)
        for store, reducers in product([f"{name}/store", f"s3://{BUCKET}"], [0, 3]):
            folder, kinds = Path(tempfile.mkdtemp(dir=name)), STAGES + ["reducer"] * reducers
            with RedisServer() as server, run_workers(folder, server, kinds):
                paths = folder / "workspace", folder / "table"
                seconds = time_call(
                    partial(run_to_table, given.corpus, spec, server.url, *paths, store)
                )
            digests.add(found := digest(folder / "table"))
            print(f"{found[:16]} on {store} with {reducers} reducers, in {seconds:.1f} s")
            print(f"  Types of job done by workers: {', '.join(job_seconds(folder))}")
    print("All are the same." if len(digests) == 1 else "They differ.")
    sys.exit(len(digests) != 1)


if __name__ == "__main__":
    main()
