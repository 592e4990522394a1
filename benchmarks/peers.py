"""Runs other tools that are installed, each on all the cores. Their files share one folder."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from shutil import which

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
        extract target$n source$n {links}$n part$n {max_length} & jobs="$jobs $!"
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
        return [program for program in PROGRAMS[peer] if not which(program, path=self._search_path)]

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

    def _run(self, script: str, links: str = "") -> Cost:
        start = f"cd {shlex.quote(str(self._folder))}; exec 2>log"
        settings = f"export LC_ALL=C PATH={shlex.quote(self._search_path)}:$PATH"
        body = script.format(links=links, cores=cores(), max_length=MAX_LENGTH)
        return measure(["sh", "-ec", f"{start}; {settings}\n{body}"])
