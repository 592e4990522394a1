import pytest

from tests.processes import phrasemill
from tests.reference.data import DATA

pytestmark = pytest.mark.reference

# The expected counts include these segments, which are read only with the flag.
UNCONFIRMED = {"xliff/trados_txt.sdlxliff": 1}


def test_every_file_from_translators_tools():
    table = (DATA / "formats" / "expected.tsv").read_text("utf-8").splitlines()[1:]
    expected, actual = {}, {}
    for name, source, target, count, *first in (line.split("\t")[:6] for line in table):
        pair = f"{source}:{target.replace('(undeclared)', 'fr')}"
        result = phrasemill("read", DATA / "formats" / name, "--pair", pair, code=int(count == "0"))
        if name in UNCONFIRMED:
            confirmed = result.stdout.splitlines()
            result = phrasemill("read", DATA / "formats" / name, "--pair", pair, "--unconfirmed")
            skipped = [line for line in result.stdout.splitlines() if line not in confirmed]
            assert len(skipped) == UNCONFIRMED[name]
        lines = result.stdout.split("\n")[:-1]
        expected[name], actual[name] = (
            (int(count), "\t".join(first)),
            (len(lines), (lines or "\t")[0]),
        )
        assert lines or "no usable pair" in result.stderr
    assert actual == expected != {}
