"""A corpus's training, development and test sets, and the systems that phrasemill makes of them."""

import re
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from functools import cached_property
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL
from benchmarks.moses_decoder import DEFAULT_WEIGHTS, Decoder, binarize, copy_for
from benchmarks.peers import Peers, SystemFiles
from benchmarks.serving import Pairs, read_pairs, write_rows
from phrasemill.api.decoder_options import DEFAULT_ORDER
from phrasemill.formats.writers import moses_ini

_TRAINING_FILE = re.compile(r"(.+)\.(\w+-\w+)\.train\.tsv(?:\.gz)?")


class Split:
    """The files `NAME.PAIR.{train,dev,test*}.tsv`, with a folder to work on them in."""

    def __init__(self, training_file: Path, folder: Path, program_folders: list[Path]) -> None:
        ((self.name, self.pair),) = _TRAINING_FILE.findall(training_file.name)
        self.folder, self._program_folders = folder / self.name, program_folders
        self.folder.mkdir()
        self.corpus = write_rows(self.folder / "train.tsv", read_pairs(training_file))
        stem = training_file.parent / f"{self.name}.{self.pair}"
        self.dev = read_pairs(Path(f"{stem}.dev.tsv"))
        tests = sorted(stem.parent.glob(f"{stem.name}.test*.tsv"))
        self.tests = {path.suffixes[-2][1:]: read_pairs(path) for path in tests}

    @property
    def largest_test(self) -> Pairs:
        return max(self.tests.values(), key=len)

    @property
    def all_tests(self) -> Pairs:
        return [pair for pairs in self.tests.values() for pair in pairs]

    @cached_property
    def peers(self) -> Peers:
        peers = Peers(self.folder / "peers", read_pairs(self.corpus), self._program_folders)
        peers.require("moses2")
        return peers

    def workspace(self, *flags: str) -> Path:
        """Return the workspace of the training set under these flags, making it the first time."""
        workspace: Path = self.folder / re.sub(r"\W", "-", "".join(["workspace", *flags]))
        if not workspace.exists():
            run_quietly(*PHRASEMILL, "run", self.corpus, *self.reading, *flags, "-w", workspace)
        return workspace

    @property
    def reading(self) -> tuple[str, ...]:
        return "--pair", self.pair, "--tokenized"

    def export(self, workspace: Path, output: Path, *flags: object, pairs: Pairs) -> None:
        """Export what a decoder needs to translate these pairs."""
        test_set = write_rows(self.folder / "test-set.tsv", pairs)
        run_quietly(*PHRASEMILL, "export", "-w", workspace, "-o", output, "--for", test_set, *flags)

    def system(self, pairs: Pairs, *flags: str) -> tuple[Decoder, str]:
        """Export a `moses-system` for these pairs. Return it, and its configuration."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        self.export(self.workspace(*flags), folder, "--format", "moses-system", pairs=pairs)
        binarize(folder / moses_ini.LANGUAGE_MODEL, self.peers)
        ini = (folder / moses_ini.INI).read_text()
        return Decoder(ini, self.peers), ini

    def peer_system(self, files: SystemFiles, limit: int, pairs: Pairs) -> Decoder:
        """Return a system of other tools' files, cut down to these pairs, with Moses's weights."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        copy_for(pairs, files.phrase_table, folder / moses_ini.PHRASE_TABLE)
        copy_for(pairs, files.reordering_table, folder / moses_ini.REORDERING_TABLE)
        (folder / moses_ini.LANGUAGE_MODEL).symlink_to(files.language_model)
        ini = moses_ini.phrase_based_ini(DEFAULT_ORDER, limit, DEFAULT_WEIGHTS)
        return Decoder(moses_ini.with_folder(ini, folder), self.peers)


def read_splits(
    data: Path, folder: Path, program_folders: list[Path], names: list[str] | None
) -> list[Split]:
    """Return the splits in a folder: those that are named, or else all."""
    files = [path for path in sorted(data.iterdir()) if _TRAINING_FILE.fullmatch(path.name)]
    wanted = [path for path in files if not names or path.name.split(".")[0] in names]
    if not wanted:
        sys.exit(f"{data} has no such file as NAME.PAIR.train.tsv.")
    return [Split(path, folder, program_folders) for path in wanted]


def split_parser(description: str | None) -> ArgumentParser:
    """Return a parser for a script that takes a folder of splits, and those of the peers."""
    parser = script_parser(description)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peers", type=Path, nargs="+", required=True, metavar="FOLDER")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="Of the splits.")
    return parser


def distortion_limit(ini: str) -> int:
    return int(re.findall(r"\[distortion-limit\]\n(\d+)", ini)[0])


def run_quietly(*command: object) -> str:
    """Run a command and return its output. Its messages are shown only if it fails."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout
