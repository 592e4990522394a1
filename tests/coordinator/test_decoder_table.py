import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.api.decoder_options import DecoderOptions, TableKind
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.selection import Selection
from phrasemill.batch import text as batch_text
from phrasemill.errors import UsageError
from phrasemill.numeric import sorted_runs
from phrasemill.pruning.ranks import COVERING_ENTRIES
from phrasemill.settings import Extraction
from tests.corpora import as_row, linked_pairs, synthetic_pairs, write
from tests.processes import EXAMPLE
from tests.reference_implementations import reference_reordering_table
from tests.workspaces import TempWorkspace, cached_workspace, unpack_system, use_small_partitions

DECODER, ENTRIES = DecoderOptions(TableKind.DECODER), DecoderOptions(TableKind.ENTRIES)
WHOLE = {"all": True, "decoder": DECODER}
PAIRS = st.lists(
    linked_pairs("ab", 4) | linked_pairs(["a", "|||", "两"], 5), min_size=3, max_size=8
)


@pytest.fixture(autouse=True)
def _many_partitions(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 64)
    use_small_partitions(monkeypatch, min_rows=20, slice_rows=300)
    monkeypatch.setattr(sorted_runs, "BLOCK_ROWS", 8)


def with_particles(count):
    """Yield pairs whose sides each have some words that translate nothing."""
    generator = random.Random(0)
    for pair in synthetic_pairs(count, words=60):
        sides = [side.split() for side in pair]
        for words, particles in zip(sides, ("pq", "uv"), strict=True):
            words.insert(generator.randrange(len(words)), generator.choice(particles))
        yield tuple(map(" ".join, sides))


@cached_workspace
def corpus():
    return TempWorkspace().add(with_particles(150))


def phrase_pairs(lines):
    return [tuple(line.split(" ||| ")[:2]) for line in lines]


def system_files(workspace, **selection):
    texts = unpack_system(workspace.export_bytes("moses-system", **selection))
    return {name: data.decode().split("\n")[:-1] for name, data in texts.items()}


@settings(max_examples=10)
@given(PAIRS)
def test_the_whole_tables_are_those_of_moses_whatever_was_stored(pairs):
    rows = [as_row(*pair) for pair in pairs]
    default = TempWorkspace(max_length=3).add(rows)
    consistent = TempWorkspace(extract=Extraction.CONSISTENT, max_length=3).add(rows)
    assert default.export(**WHOLE) == consistent.export(**WHOLE) == consistent.export(all=True)
    expected = reference_reordering_table(pairs, 3)
    assert default.export("reordering", **WHOLE) == expected
    assert consistent.export("reordering", all=True) == expected
    skipping = reference_reordering_table(pairs, 3, skips_unlinked=True)
    assert system_files(default, all=True)["reordering-table.gz"] == skipping


def test_the_default_table_is_pruned_and_each_word_keeps_its_best_translations():
    workspace = corpus()
    whole, pruned = workspace.export(**WHOLE), workspace.export()
    assert pruned == workspace.export(decoder=DECODER)
    assert pruned == [line for line in whole if line in set(pruned)] != whole
    assert set(phrase_pairs(pruned)) - set(phrase_pairs(workspace.export(all=True)))
    assert phrase_pairs(workspace.export("reordering")) == phrase_pairs(pruned)
    before, after = (
        [s for s, _ in phrase_pairs(lines) if " " not in s] for lines in (whole, pruned)
    )
    assert all(
        after.count(word) >= min(before.count(word), COVERING_ENTRIES) for word in set(before)
    )


def test_the_flags_of_the_filter_give_the_entries_that_look_ups_show():
    workspace = corpus()
    for selection in ({"all": True}, {"min_score": 0.8}, {"decoder": ENTRIES}):
        same = {name: value for name, value in selection.items() if name != "decoder"}
        shown = {tuple(line.split("\t")[:2]) for line in workspace.export("tsv", **same)[1:]}
        assert set(phrase_pairs(workspace.export(**selection))) == shown


@pytest.mark.parametrize("share", [0.05, 0.5, 1])
def test_keep_prunes_to_a_size(share):
    workspace = corpus()
    whole, kept = workspace.export(**WHOLE), workspace.export(decoder=DecoderOptions(keep=share))
    assert len(kept) == pytest.approx(share * len(whole), rel=0.02)
    assert set(kept) <= set(whole)
    assert ("s0", "t0") in phrase_pairs(kept)


def test_verdicts_outrank_pruning():
    workspace = corpus()
    pruned = phrase_pairs(workspace.export())
    lost = next(pair for pair in phrase_pairs(workspace.export(**WHOLE)) if pair not in pruned)
    workspace.judge((*lost, "accept"), ("s0", "t0", "reject"))
    tables = [workspace.export(), workspace.export(**WHOLE), workspace.export("reordering")]
    for table in map(phrase_pairs, [*tables, workspace.export(decoder=DecoderOptions(keep=0.05))]):
        assert lost in table
        assert ("s0", "t0") not in table
    assert ("s0", "t0") not in phrase_pairs(system_files(workspace)["phrase-table.gz"])


def test_count_rank_and_corpus_apply_to_the_decoders_table():
    workspace = TempWorkspace().add([("a p", "x", "0-0")] * 2 + [("a", "u y", "0-1")], "first")
    workspace.add([("b", "z", "0-0")], "second")
    assert phrase_pairs(workspace.export(min_count=2)) == [("a p", "x"), ("a", "x")]
    assert phrase_pairs(workspace.export(top=1)) == [("a p", "x"), ("a", "x"), ("b", "z")]
    assert phrase_pairs(workspace.export(corpora=("second",))) == [("b", "z")]


def test_a_system_has_the_same_pairs_of_a_corpus_that_shares_its_batch():
    workspace = TempWorkspace()
    rows = {
        f"c{k}": [(f"a{k} b{k}", f"x{k} y{k}", "0-1 1-0" if k % 2 else "0-0")] for k in range(12)
    }
    files = [str(write(f"{name}.tsv", pairs)) for name, pairs in rows.items()]
    workspace.local.ingest(
        InputFiles(files, aligned=True).validate(workspace.settings, print), wait=True
    )
    assert len(workspace.batches()) == 1
    table = system_files(workspace, corpora=("c7",))["phrase-table.gz"]
    assert phrase_pairs(table) == [("a7 b7", "x7 y7"), ("a7", "y7"), ("b7", "x7")]


@pytest.mark.parametrize("selection", [WHOLE, {"all": True, "decoder": DecoderOptions()}])
def test_a_test_set_keeps_exactly_its_own_phrases(selection):
    workspace, sentences = corpus(), tuple(source for source, _ in with_particles(3))
    options = DecoderOptions(selection["decoder"].table, test_set=sentences)
    whole = workspace.export(**selection)
    expected = [x for x in whole if any(f" {x.split(' ||| ')[0]} " in f" {s} " for s in sentences)]
    assert workspace.export(all=True, decoder=options) == expected != whole


@pytest.mark.parametrize("text", ["It's Tom’s.", "it &apos;s tom &apos;s .", "it 's tom 's ."])
def test_a_test_set_is_raw_text_or_tokens(text):
    pairs = [("It's Tom's.", "C'est à Tom."), ("It's red.", "C'est rouge.")] * 5
    workspace = TempWorkspace(tokenized=False).add(pairs)
    lines = workspace.export(all=True, decoder=DecoderOptions(TableKind.DECODER, test_set=(text,)))
    sources = {source for source, _ in phrase_pairs(lines)}
    assert "it &apos;s tom &apos;s ." in sources
    assert not any("red" in source for source in sources)


def test_a_phrase_past_the_usual_length_is_tested_whole():
    words = list("abcdefghi")
    row = as_row(words, words, [(k, k) for k in range(9)])
    workspace = TempWorkspace(max_length=9).add([row])
    for last, has_whole in (("i", True), ("z", False)):
        options = DecoderOptions(test_set=(f"a b c d e f g h {last}",))
        assert (row[:2] in phrase_pairs(workspace.export(all=True, decoder=options))) == has_whole


def test_a_system_has_discounted_probabilities_and_the_filters_score():
    workspace = TempWorkspace().add([("a", "x", "0-0")] * 3 + [("a", "y", "0-0")])
    files = system_files(workspace)
    scores = [list(map(float, x.split(" ||| ")[2].split())) for x in files["phrase-table.gz"]]
    x, y = (entry.score for entry in workspace.lookup("a", all=True))
    assert scores[0] == pytest.approx([2.15 / 3, 1, 2.15 / 4, 0.75, x], abs=1e-5)
    assert scores[1] == pytest.approx([0.15, 1, 0.15 / 4, 0.25, y], abs=1e-5)
    assert files["lm.arpa"] == workspace.export("arpa")


@pytest.mark.parametrize(("order", "limit"), [(range(12), "6"), (range(11, -1, -1), "11")])
def test_a_systems_distortion_limit_follows_how_far_the_links_jump(order, limit):
    words = [f"w{k}" for k in range(12)]
    workspace = TempWorkspace().add([as_row(words, words, list(enumerate(order)))])
    ini = system_files(workspace)["moses.ini"]
    assert ini[ini.index("[distortion-limit]") + 1] == limit


def test_a_system_leaves_out_doubtful_links_and_so_has_more_pairs():
    workspace = TempWorkspace("zh-en", tokenized=False)
    workspace.add(line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines())
    assert len(system_files(workspace, all=True)["phrase-table.gz"]) > len(
        workspace.export(**WHOLE)
    )


def test_rules_are_pruned_cut_to_a_test_set_and_made_into_a_system():
    workspace = TempWorkspace(extract=Extraction.HIERARCHICAL).add(with_particles(25))
    whole, pruned = workspace.export(all=True), workspace.export()
    assert workspace.export(**WHOLE) == whole
    assert set(pruned) < set(whole)
    sentence = next(with_particles(1))[0]

    def is_used(line):
        runs = line.split(" [X] ||| ")[0].split("[X][X]")
        return all(f" {run.strip()} " in f" {sentence} " for run in runs if run.strip())

    cut = workspace.export(decoder=DecoderOptions(test_set=(sentence,)))
    assert cut == list(filter(is_used, pruned))
    assert any("[X][X]" in line for line in cut)
    files = system_files(workspace)
    assert list(files) == ["lm.arpa", "rule-table.gz", "glue-grammar", "moses.ini"]
    assert phrase_pairs(files["rule-table.gz"]) == phrase_pairs(pruned)
    with pytest.raises(UsageError, match="no reordering table"):
        workspace.export("reordering")


def test_parsed_text_keeps_its_own_table_with_a_warning():
    rows, trees = [("a b c", "x y z", "0-0 1-1 2-2")], (["(S (N a) (VP (V b) (N c)))"], None)
    workspace = TempWorkspace().add(rows, trees=trees)
    assert workspace.export() == workspace.export(decoder=ENTRIES)
    assert "--table decoder" in workspace.local.table_warning(ExportFormat.MOSES, Selection())
    assert ("a b", "x y") in phrase_pairs(workspace.export(decoder=DECODER))
    workspace.add([("d", "w", "0-0")] * 2, "unparsed")
    assert workspace.export() == workspace.export(decoder=DECODER)


@pytest.mark.parametrize(
    ("extract", "selection", "warning"),
    [
        ("tree", {}, ""),
        ("tree", WHOLE, ""),
        ("tree", {"top": 20, "decoder": DecoderOptions(keep=0.5)}, ""),
        ("tree", {"all": True}, "--table decoder"),
        ("tree", {"min_count": 2}, "--min-count"),
        ("tree", {"decoder": DecoderOptions(keep=0.1)}, "--keep"),
        ("consistent", {"all": True}, ""),
        ("consistent", {"decoder": ENTRIES}, "--table decoder"),
        ("hierarchical", {"min_score": 0.5}, "--table decoder"),
    ],
)
def test_a_table_that_is_poor_for_decoding_gets_a_warning(extract, selection, warning):
    workspace = TempWorkspace(extract=Extraction(extract))
    line = workspace.local.table_warning(ExportFormat.MOSES, Selection(**selection))
    assert warning in line
    assert bool(line) == bool(warning)
