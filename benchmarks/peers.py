"""Runs other tools that are installed, each on all the cores. Their files share one folder."""

import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from shutil import which
from typing import NamedTuple

from benchmarks.measure import Cost, measure
from benchmarks.serving import Pairs
from phrasemill.formats.moses_escaping import BARS, escape
from phrasemill.settings import MAX_LENGTH
from phrasemill.system.cores import cores

# The programs that each peer needs. eflomal's links are symmetrized by atools, if that is there.
PROGRAMS = {
    "fast_align": ("fast_align", "atools"),
    "eflomal": ("eflomal-align",),
    "Moses": ("extract", "extract-lex", "score", "consolidate"),
}
# What a whole system needs beside those, and what decodes with it and tunes it.
SYSTEM_PROGRAMS = {
    "Moses's system": ("lexical-reordering-score", "lmplz"),
    "moses2": ("moses2", "build_binary", "query", "extractor", "mert"),
}

_SYMMETRIZE = "atools -i forward -j reverse -c grow-diag-final-and >{links}"
# Each direction has half of the cores, since more threads than cores slow it down.
_FAST_ALIGN = f"""
    export OMP_NUM_THREADS=$(( ({{cores}} + 1) / 2 ))
    fast_align -i both -d -o -v >forward & one=$!
    fast_align -i both -d -o -v -r >reverse
    wait $one
    {_SYMMETRIZE}
"""
# As Moses's training script does, this extracts in parts and scores both directions side by side.
_MOSES = """
    extract-lex target source {links} lex.f2e lex.e2f & jobs=$!
    lines=$(( $(wc -l <source) / {cores} + 1 ))
    for file in source target {links}; do split -d -l $lines $file $file.; done
    for part in source.*; do
        n=${{part#source}}
        extract target$n source$n {links}$n part$n {max_length} {orientation} & jobs="$jobs $!"
    done
    for job in $jobs; do wait $job; done
    sorted="sort -S 1G -T ."
    ($sorted part.?? >direct && score direct lex.f2e half.direct) & one=$!
    $sorted part.*.inv >inverse
    score inverse lex.e2f half.inverse --Inverse
    $sorted half.inverse >half.sorted
    wait $one
    consolidate half.direct half.sorted table
"""
# The language model and the reordering table each take one core, so they go side by side.
_REST_OF_SYSTEM = """
    lmplz --order 5 --memory 1G --temp_prefix . <target >lm.arpa & one=$!
    sort -S 1G -T . part.*.o >orientations
    lexical-reordering-score orientations 0.5 reordering. \\
        --model "wbe msd wbe-msd-bidirectional-fe"
    wait $one
"""


class SystemFiles(NamedTuple):
    phrase_table: Path
    reordering_table: Path
    language_model: Path


class Peers:
    """fast_align, eflomal and Moses, set up to run on one corpus."""

    def __init__(self, folder: Path, pairs: Pairs, program_folders: Sequence[Path]) -> None:
        """Write the pairs as the peers read them.

        Programs are looked for only in `program_folders`, since Moses's have such common names.
        """
        self._folder = folder
        self._search_path = ":".join(str(path.absolute()) for path in program_folders)
        folder.mkdir()
        escaped = [(escape(source), escape(target)) for source, target in pairs]
        for name, lines in (
            ("source", (source for source, _ in escaped)),
            ("target", (target for _, target in escaped)),
            ("both", map(BARS.join, escaped)),
        ):
            (folder / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")

    def missing_programs(self, peer: str) -> list[str]:
        programs = (PROGRAMS | SYSTEM_PROGRAMS)[peer]
        return [program for program in programs if not self.find(program)]

    def require(self, *peers: str) -> None:
        """Exit with a message unless all these peers' programs are there."""
        if missing := [program for peer in peers for program in self.missing_programs(peer)]:
            sys.exit(f"Name a folder that has {', '.join(missing)}.")

    def find(self, program: str) -> str | None:
        return which(program, path=self._search_path)

    def fast_align(self) -> tuple[Cost, Path]:
        """Align in both directions and symmetrize. Return the cost and the file of links."""
        return self._run(_FAST_ALIGN, "fast_align"), self._folder / "fast_align"

    def eflomal(self) -> tuple[Cost, Path | None]:
        """Align, and return the cost and any file of links. The symmetrization is not timed."""
        cost = self._run("eflomal-align -s source -t target -f forward -r reverse --overwrite")
        if "atools" in self.missing_programs("fast_align"):
            return cost, None
        self._run(_SYMMETRIZE, "eflomal")
        return cost, self._folder / "eflomal"

    def moses(self, links: Path) -> tuple[Cost, Path]:
        """Extract and score phrase pairs from these links. Return the cost and the table."""
        return self._run(_MOSES, links.name), self._folder / "table"

    def moses_system(self, links: Path) -> tuple[Cost, SystemFiles]:
        """Make a phrase table, a reordering table and a language model from these links."""
        cost = self._run(_MOSES + _REST_OF_SYSTEM, links.name, "orientation --model wbe-msd")
        names = "table", "reordering.wbe-msd-bidirectional-fe.gz", "lm.arpa"
        return cost, SystemFiles(*(self._folder / name for name in names))

    def given_links(self, lines: Iterable[str]) -> Path:
        """Write links that another aligner made, and return their file."""
        (path := self._folder / "given").write_text("".join(f"{line}\n" for line in lines))
        return path

    def _run(self, script: str, links: str = "", orientation: str = "") -> Cost:
        start = f"cd {shlex.quote(str(self._folder))}; exec 2>log"
        settings = f"export LC_ALL=C PATH={shlex.quote(self._search_path)}:$PATH"
        body = script.format(
            links=links, cores=cores(), max_length=MAX_LENGTH, orientation=orientation
        )
        return measure(["sh", "-ec", f"{start}; {settings}\n{body}"])
