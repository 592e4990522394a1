import gzip
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import PhrasemillError
from phrasemill.formats import validation
from phrasemill.formats.inputs import corpus_name, open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions, Reject
from phrasemill.formats.validation import Validator
from phrasemill.languages import LanguagePair

CLEAN = "你好\thello\n谢谢\tthank you\n"
PAIRS = [("你好", "hello"), ("谢谢", "thank you")]


def open_files(files, **options):
    for name, content in files.items():
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return open_inputs(list(files), ReadOptions(LanguagePair("zh", "en"), **options))


def validate(source):
    validated = Validator().validate(source)
    return validated.pairs, validated.digest


def read(content, **options):
    (source,) = open_files(content if isinstance(content, dict) else {"in.tsv": content}, **options)
    items = list(source.read())
    pairs = [(item.source, item.target) for item in items if isinstance(item, Pair)]
    return pairs, [item for item in items if isinstance(item, Reject)]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("hello", "\x1b[32mhello\x1b[0m"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n \n\t\n"),
        CLEAN.replace("\t", " ||| "),
        CLEAN.replace("\t", "|||"),
        CLEAN.replace("\n", "\t\t\n"),
        CLEAN.replace(" ", "\u00a0 \u3000"),
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        gzip.compress(CLEAN.encode(), mtime=0),
        "zh\ten\n" + CLEAN,
        "Source\tTarget\n" + CLEAN,
        "English\t中文\nhello\t你好\nthank you\t谢谢\n",
        "1\t你好\thello\t0.9\n2\t谢谢\tthank you\t0.8\n",
        '"你好"\t"hello"\n谢谢\t"thank you"\n',
    ],
)
def test_the_same_pairs_however_they_were_saved(content):
    assert read(content) == (PAIRS, [])
    assert validate(*open_files({"a": content})) == validate(*open_files({"b": CLEAN}))


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("\tonly a target", "source is empty"),
        ("只有\t ", "target is empty"),
        ("no separator", "no tab"),
        ("一\ttwo\tthree", "3 columns, not 2"),
        ("长\t" + "word " * 251, "251 tokens, over the limit of 250"),
        ("，" * 251 + "\tlong", "source has 251 tokens"),
        (b"\xff\xfe\tbroken", "not valid utf-8"),
    ],
)
def test_a_bad_line_is_rejected_and_the_rest_goes_on(line, reason):
    line = line if isinstance(line, bytes) else line.encode()
    pairs, (reject,) = read(CLEAN.encode() + line + b"\n" + CLEAN.encode())
    assert pairs == PAIRS * 2
    assert (reject.file, reject.line) == ("in.tsv", 3)
    assert reason in reject.reason


def test_a_side_may_hold_exactly_the_limit():
    assert read("长\t" + "word " * 250)[1] == []


def test_a_huge_line_is_refused_without_being_held():
    Path("huge.tsv").write_bytes(CLEAN.encode() + b"x" * 40_000_000 + b"\ty\n" + CLEAN.encode())
    options = ReadOptions(LanguagePair("zh", "en"))
    tracemalloc.start()
    items = list(open_inputs(["huge.tsv"], options)[0].read())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [item.line for item in items] == [1, 2, 3, 4, 5]
    assert "over 1 MB" in items[2].reason
    assert peak < 20_000_000


def test_bars_and_quotes_in_a_cell_are_text():
    pairs, _ = read('"你好\t"hello" he said\n甲 ||| 乙\ta ||| b\n')
    assert pairs == [('"你好', '"hello" he said'), ("甲 ||| 乙", "a ||| b")]


def test_sides_that_are_the_wrong_way_round_are_turned_unless_their_order_is_fixed():
    backwards = {"in.tsv": "hello\t你好\nthanks, Tom\t谢谢Tom\n"}
    for options, first in (
        ({}, "你好"),
        ({"keeps_order": True}, "hello"),
        ({"columns": (0, 1)}, "hello"),
    ):
        (source,) = open_files(backwards, **options)
        assert ("wrong way round" in source.notes[0], next(source.read()).source) == (True, first)
    assert open_files(backwards, columns=(1, 0))[0].notes == []


def test_unquoting_is_announced():
    (source,) = open_files({"in.tsv": '你好\t"say ""hello"""\n'})
    assert next(source.read()).target == 'say "hello"'
    assert "unquoted" in source.notes[0]


@pytest.mark.parametrize("mark", ["\u2028", "\x85", "\f", "\v", "\x1c"])
def test_only_a_line_feed_ends_a_line(mark):
    pairs, _ = read({"c.zh": f"你{mark}好\n谢谢\n", "c.en": "hello\nthank you\n"})
    assert pairs == [("你 好", "hello"), PAIRS[1]]


def test_tokenized_text_is_split_only_at_spaces():
    assert read(" a\u00a0B  c \td\u3000e\n", tokenized=True)[0] == [("a\u00a0B c", "d\u3000e")]


@pytest.mark.parametrize("names", [("c.zh", "c.en"), ("c.en", "c.zh"), ("c.en.gz", "c.zh.gz")])
def test_extensions_say_which_file_is_the_source(names):
    sides = {"zh": "你好\n谢谢\n", "en": "hello\nthank you\n"}
    files = {name: sides[name.split(".")[1]] for name in names}
    assert read(files) == (PAIRS, [])
    assert corpus_name(open_files(files)[0].name) == "c"


def test_two_files_are_not_taken_for_two_sides_in_silence():
    (source,) = open_files({"a.txt": "你好\n", "b.txt": "猫\n"})
    assert "with b.txt as its translation" in source.notes[0]
    assert "target is not in the usual script of en" in source.notes[1]
    assert len(open_files({"jan.csv": "你好,hello\n", "feb.csv": "猫,cat\n"})) == 2
    with pytest.raises(PhrasemillError, match="--columns does not apply"):
        open_files({"a.txt": "你好\n", "b.txt": "hello\n"}, columns=(1, 0))


def test_two_files_of_pairs_are_two_inputs():
    assert len(open_files({"a.zh": CLEAN, "a.en": CLEAN})) == 2


def test_two_files_of_unequal_length_are_refused_with_both_counts():
    with pytest.raises(PhrasemillError, match="one has 3 lines but two has 2"):
        validate(*open_files({"one": "一\n二\n三\n", "two": "a\nb\n"}))


@pytest.mark.parametrize(
    ("links", "reason"), [("0-0 2-0", "link 2-0 is out of range"), ("0:0", "'0:0' is not a link")]
)
def test_a_bad_link_is_named(links, reason):
    pairs, (reject,) = read(f"a b\tc\t{links}\nd\te\t0-0\nf\tg\t\n", tokenized=True, aligned=True)
    assert pairs == [("d", "e"), ("f", "g")]
    assert reason in reject.reason


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no usable pair"),
        ("one column\nonly\n", "no usable pair. Line 1: no tab"),
        ("长\t" + "word " * 300, "no usable pair.*--max-tokens"),
        (bytes(range(256)) * 10, "binary"),
        (b"PK\x03\x04 and more", "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0 and more", "Save it as xlsx"),
        ("<?xml version='1.0'?><html/>", "XML of another kind"),
        ('[\n {\n  "zh": "猫"\n }\n]', "no usable pair"),
        (gzip.compress(CLEAN.encode() * 100, mtime=0)[:-20], "cut-short gzip"),
    ],
)
def test_an_unusable_file_is_refused(content, message):
    with pytest.raises(PhrasemillError, match=message):
        validate(*open_files({"in.tsv": content}))


@given(st.one_of(st.binary(max_size=200), st.text('a你 \t\n\r|"\x00', max_size=60)))
def test_any_bytes_give_pairs_rejects_or_a_message(content):
    try:
        pairs, _ = read(content)
    except PhrasemillError as error:
        pairs = [("in.tsv" in str(error) and "named", "the file")]
    assert all(side and not set(side) & set("\t\r\n") for pair in pairs for side in pair)


def test_an_encoding_that_is_named_for_another_file_leaves_utf8_alone():
    assert read(CLEAN * 4, encoding="gb18030") == (PAIRS * 4, [])


@pytest.mark.parametrize(("limit", "parsed_once"), [(10**6, "ab"), (1000, "a"), (400, "")])
def test_the_inputs_that_fit_in_memory_are_parsed_once(monkeypatch, limit, parsed_once):
    monkeypatch.setattr(validation, "KEPT_BYTES", limit)
    validator = Validator()
    sources = open_files(dict.fromkeys("ab", CLEAN + "再见\t\n"))
    items = [list(source.read()) for source in sources]
    validated = [validator.validate(source) for source in sources]
    for name in parsed_once:
        Path(name).unlink()
    assert [list(result.read_again()) for result in validated] == items
    for result in validated:  # Nothing is held beyond the second reading.
        Path(result.source.name).write_text("一\tone\n", "utf-8")
        assert [pair.target for pair in result.read_again()] == ["one"]
