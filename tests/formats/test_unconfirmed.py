"""Tests of skipping what a file marks as no finished translation, and of --unconfirmed."""

import pytest

from phrasemill.errors import PhrasemillError
from tests.formats.samples import ReadResult, delimited, po, save, xliff, xliff2, xlsx
from tests.processes import as_json, phrasemill

ROWS = [("cat", "chat"), ("dog", "chien")]
CODES = ("en", "fr")


def check(text, reason):
    """Check that the first pair is skipped for this reason, if any, unless the flag is given."""
    result = ReadResult("in", text, "en-fr")
    assert result.pairs == (ROWS[1:] if reason else ROWS)
    assert (f"skipped 1 {reason}\n--unconfirmed" in result.notes) == bool(reason)
    assert ReadResult("in", pair="en-fr", unconfirmed=True).pairs == ROWS


@pytest.mark.parametrize(
    ("unit", "target", "reason"),
    [
        ("", 'state="needs-adaptation"', "stale"),
        ("", 'state="needs-review-translation"', None),
        ("", 'state="final" state-qualifier="rejected-grammar"', "rejected"),
        ("", 'state-qualifier="fuzzy-match"', "fuzzy"),
        ("", 'state="translated" state-qualifier="fuzzy-match"', None),
        ("", 'state="new" state-qualifier="mt-suggestion"', "unconfirmed"),
        ("", 'equiv-trans="no"', "marked as not equivalent"),
        ('mq:status="PreTranslated" mq:percent="84"', "", "fuzzy"),
        ('mq:status="PartiallyEdited"', "", "unconfirmed"),
        ('mq:status="Rejected"', "", "rejected"),
        ('mq:status="Reviewer1Confirmed" mq:percent="84"', "", None),
        ('mq:status="Proofread"', "", None),
        ('approved="no"', 'state="needs-review-translation"', "unconfirmed"),
        ('m:confirmed="0"', "", "unconfirmed"),
    ],
)
def test_the_states_of_xliff_1(unit, target, reason):
    text = xliff(ROWS, CODES).replace('id="u"', unit, 1)
    check(text.replace("<target>", f"<target {target}>", 1), reason)


@pytest.mark.parametrize(
    ("attributes", "reason"),
    [
        ('conf="Draft" origin="tm" percent="91"', "fuzzy"),
        ('conf="Draft" origin="mt"', "unconfirmed"),
        ('conf="RejectedSignOff"', "rejected"),
        ('origin="source"', "untranslated"),
        ('conf="ApprovedTranslation" origin="tm" percent="91"', None),
    ],
)
def test_each_segment_of_trados_has_its_own_state(attributes, reason):
    source, target = (
        f'<mrk mtype="seg" mid="7_x0020_a">{a}</mrk><mrk mtype="seg" mid="8">{b}</mrk>'
        for a, b in zip(*ROWS, strict=True)
    )
    states = f'<sdl:seg id="7 a" {attributes}/><sdl:seg id="8" conf="Translated"/>'
    unit = f"</source><seg-source>{source}</seg-source><target>{target}</target>"
    text = xliff([("A", "B")], CODES).replace("</source><target>B</target>", unit)
    check(text.replace("</target>", f"</target><sdl:seg-defs>{states}</sdl:seg-defs>"), reason)


@pytest.mark.parametrize(("make", "tag"), [(xliff, "trans-unit"), (xliff2, "unit")])
def test_translate_is_inherited_until_its_group_ends(make, tag):
    text = make(ROWS, CODES).replace(f"<{tag}", f'<group translate="no"><group><{tag}', 1)
    text = text.replace(f"</{tag}>", f"</{tag}></group></group>", 1)
    check(text, "not to be translated")
    check(text.replace(f"<{tag}", f'<{tag} translate="yes"', 1), None)


def test_the_initial_state_of_xliff_2_counts_only_where_a_tool_sets_others():
    text = xliff2(ROWS, CODES).replace("<segment>", '<segment state="initial">', 1)
    check(text, None)
    check(text.replace("<segment>", '<segment state="final">'), "unconfirmed")
    assert ReadResult("in", xliff2([("cow", "cow"), *ROWS], CODES), "en-fr").pairs == ROWS


@pytest.mark.parametrize("make", [delimited, xlsx])
@pytest.mark.parametrize(
    ("title", "first", "second", "reason"),
    [
        ("fuzzy", "True", "False", "fuzzy"),
        ("Status", "Draft", "Approved", "unconfirmed"),
        ("state", "needs_adaptation", "", "stale"),
        ("comment", "fuzzy", "", None),
    ],
)
def test_a_row_may_have_a_state(make, title, first, second, reason):
    check(make([("source", "target", title), (*ROWS[0], first), (*ROWS[1], second)]), reason)


def test_the_flag_takes_fuzzy_entries_but_no_credits_or_obsolete_ones():
    rest = '\nmsgid "translator-credits"\nmsgstr "Équipe"\n\n#~ msgid "ox"\n#~ msgstr "bœuf"\n'
    text = po(ROWS, CODES).replace('msgid "cat"', '#, fuzzy\nmsgid "cat"') + rest
    assert ReadResult("in", text, "en-fr").pairs == ROWS[1:]
    assert ReadResult("in", pair="en-fr", unconfirmed=True).pairs == ROWS


def test_a_file_of_drafts_names_the_flag_and_the_commands_take_it():
    save("in.xlf", xliff(ROWS, CODES).replace("<target>", '<target state="needs-l10n">'))
    with pytest.raises(PhrasemillError, match="2 stale.*add --unconfirmed"):
        ReadResult("in.xlf", pair="en-fr")
    assert phrasemill("read", "in.xlf", "--unconfirmed").stdout == "cat\tchat\ndog\tchien\n"
    phrasemill("run", "in.xlf", "--unconfirmed")
    phrasemill("ingest", "in.xlf", "--unconfirmed", "--append")
    assert as_json("status")["pairs"] == 4
