"""Tests of telling a segment's markup from its words."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.formats.markup.icu_messages import MAX_BRANCHES, branch_pairs
from phrasemill.formats.markup.segment_pairs import segment_pairs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.languages import LanguagePair
from tests.formats.samples import FORMATS, ReadResult, tmx, xliff, xliff2

OPTIONS = ReadOptions(LanguagePair("en", "fr"))


def understood(source, target=None):
    (pair,) = segment_pairs("in", Pair(1, source, target or source), OPTIONS)
    return (pair.source, pair.target) if target else pair.source


@pytest.mark.parametrize(
    ("marked", "text"),
    [
        ('<h2 class="x">Our <em>best</em> tea</h2><p>Try it', "Our best tea Try it"),
        ("<ul><li>milk</li><li>salt</li></ul>", "milk salt"),
        ("one<br>two<BR />three. <br> Four", "one two three. Four"),
        ("Caf&eacute; &amp; bar&#33;&nbsp;&#x41; &brandName;", "Café & bar! A &brandName;"),
        ('<a href="/a?b=1&amp;c" download>Get it</a><img src=a.png alt="">', "Get it"),
        ("<!-- wp:paragraph --><style>p {top: 0}</style>Hello", "Hello"),
        ("Read <0>the terms</0> and <link>the rules</link>", "Read the terms and the rules"),
        ("<strong>It is late.", "It is late."),
        ("It is late.</strong></p>", "It is late."),
        ("Add a <b>tag</b> as <b>HTML</b>", "Add a tag as HTML"),
        ("<p>Write <code>&lt;br&gt;</code> &amp; go</p>", "Write <br> & go"),
        ("one <br> two<0/>three <a %(attrs)s>four</a>", "one two three four"),
        ("Hello {{ user.name }}", "Hello {{user.name}}"),
    ],
)
def test_html_goes(marked, text):
    assert understood(marked) == text


@pytest.mark.parametrize(
    "text",
    [
        "if a < b and c > d",
        "if a <b and c> d, or x<y",
        "Use <br> to end a line",
        "The <p> element holds a paragraph.",
        "Put it between <b> and </b>.",
        "Remove the <i></i> tags",
        "Type `<b>bold</b>` or '<hr>' there",
        "Write &amp; for an ampersand",
        "diff <a> <b> [<option>] <file name>",
        "Returns List<String> or Pair<A>",
        "<range/> was given twice",
        "Mail <info@example.org> <3",
        "R&D, AT&T; Q & A",
    ],
)
def test_what_only_looks_like_markup_stays(text):
    assert understood(text) == text


def test_what_one_side_mentions_stays_on_the_other():
    pair = "Use the <br> tag", "请使用<br>标签"
    assert understood(*pair) == pair


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        (("_Quit", "_Quitter"), ("Quit", "Quitter")),
        (("E&xit", "Sor&tir"), ("Exit", "Sortir")),
        (("~Edit", "Édition"), ("Edit", "Édition")),
        (("Save _as…", "另存为(_A)…"), ("Save as…", "另存为…")),
        (("Zoom i_n", "Zoom a_vant"), ("Zoom in", "Zoom avant")),
        (("&OK", "&OK"), ("OK", "OK")),
        (("Cut && &paste", "Couper et co&ller"), ("Cut & paste", "Couper et coller")),
        (("<b>_Name:</b>", "<b>_Nom :</b>"), ("Name:", "Nom :")),
        (("/Help/_About", "/Aide/À _propos"), ("/Help/About", "/Aide/À propos")),
        (("bad file_name", "nom_fichier incorrect"), None),
        (("Set time_t", "Régler time_t"), None),
        (("_exit failed", "échec de _exit"), None),
        (("R&D", "F&E"), None),
        (("bad control file", "fichier pg_control faux"), None),
        (("See `~Path`", "Voir `~Path`"), None),
        (("No~~~way", "Non"), None),
        (("Open it in a browser", "L'o_uvrir"), ("Open it in a browser", "L'ouvrir")),
        (("About ~5 kg", "Environ 5 kg"), None),
        (("Drag&drop it", "Par Drag&Drop"), None),
        (("Call _exit now", "Appeler _exit"), None),
        (("_View", "द_ेखें"), ("View", "देखें")),
        (("Asia/Hong_Kong", "Asie/Hong_Cong"), None),
        (("Open ~/.config", "Ouvrir ~/.config"), None),
        (("Hi %(first_name)s", "Salut %(first_name)s"), None),
        (("A _very_ good day", "Un _très_ beau jour"), None),
    ],
)
def test_accelerators_go_and_names_stay(marked, plain):
    assert understood(*marked) == (plain or marked)


@pytest.mark.parametrize(
    ("source", "target", "pairs"),
    [
        (
            "{who} has {n, plural, offset:1 =0 {no hat} =1 {a hat} other {# hats}}.",
            "{who} a {n,plural,one{un chapeau}many{# de chapeaux}other{# chapeaux}}.",
            [
                ("{who} has a hat.", "{who} a un chapeau."),
                ("{who} has # hats.", "{who} a # chapeaux."),
            ],
        ),
        (
            "{g, select, f {She''s {n, plural, one {here} other {there}}} other {It}}",
            "{g, select, other {Il} f {Elle est {n, plural, one {ici} other {là}}}}",
            [("She's here", "Elle est ici"), ("She's there", "Elle est là"), ("It", "Il")],
        ),
        ("{n, plural, one {a cat} other {{n} cats}}", "{n}只猫", [("{n} cats", "{n}只猫")]),
        ("{n, plural, one {open", "{n, number}", [("{n, plural, one {open", "{n, number}")]),
    ],
)
def test_each_branch_of_a_message_is_a_pair(source, target, pairs):
    assert branch_pairs(source, target) == pairs


def test_a_message_has_a_bounded_number_of_branches():
    message = "".join(f"{{n{k}, select, a {{a}} other {{b}}}}" for k in range(16))
    assert len(branch_pairs(message, message)) == MAX_BRANCHES


PARTS = [
    "<b>",
    "</b>",
    "<br",
    ">",
    "&",
    "amp;",
    "_",
    "a",
    "B",
    " ",
    "{n, plural,",
    "one {",
    "}",
    "`",
]
MARKED = st.lists(st.sampled_from(PARTS), min_size=1).map("".join)


@given(MARKED, MARKED)
def test_any_segment_gives_items_that_keep_its_text(source, target):
    items = list(segment_pairs("in", Pair(1, source, target), OPTIONS))
    assert items
    assert all(item.as_written == (source, target) for item in items if isinstance(item, Pair))


@pytest.mark.parametrize("name", FORMATS)
def test_segments_lose_their_markup_and_lines_of_text_keep_it(name):
    result = ReadResult(name, FORMATS[name]([("<b>猫</b>", "a <b>cat</b>")]))
    is_literal = name.endswith((".tsv", ".jsonl", ".parquet", ".tbx"))
    assert result.pairs == [("<b>猫</b>", "a <b>cat</b>") if is_literal else ("猫", "a cat")]


def test_tokenized_text_keeps_every_token():
    assert (
        ReadResult("in", tmx([("猫", "<b> a </b> _b")]), tokenized=True).pairs[0][1].count(" ") == 3
    )


@pytest.mark.parametrize("make", [tmx, xliff, xliff2])
@pytest.mark.parametrize(
    ("marked", "text"),
    [
        ("<div>a</div><div>b<br/>c</div>d<b>e</b>", "a b c de"),
        ('a<g id="1" ctype="x-html-li">b</g><g id="2" ctype="bold">c</g>d', "a b cd"),
        ('a<ph>&lt;mq:ch val="&amp;quot;" /></ph>b<ph>&lt;mq:ch val="&#10;"/></ph>c', 'a"b c'),
        ('a<ph>&lt;mq:rxt displaytext="x" val="&amp;amp;eacute;" /></ph>', "aé"),
        ("na<ph>&amp;iuml;</ph>ve<ph>&amp;#160;</ph>x<ph>&amp;own;</ph>", "naïve x"),
        (r"it<ph>\rquote </ph>s caf<ph>\'e9</ph><ph>{\b </ph>s<ph>\par </ph>x", "it’s cafés x"),
        ("a<ph>&lt;w:t></ph>b<ph>&lt;w:tab/></ph>c<ph>&lt;w:noBreakHyphen/></ph>d", "ab c‑d"),
        ('<ph equiv="5"/> of <x equiv-text="{{n}}"/><x equiv-text="&lt;b>"/>', "5 of {{n}}"),
        ('a<ph equiv="LINE_BREAK" disp="&lt;br/>"/>b <ph equiv="PH" disp="f(x)"/>', "a b {PH}"),
        (
            'a <x id="ICU" equiv-text="{n, plural, other {x}}"/><x id="X1" equiv-text="!"/>',
            "a {ICU}!",
        ),
        ('a <ph equiv="ICU_1"/> <ph equiv="USD"/>', "a {ICU_1} USD"),
        ('<mrk mtype="x-sdl-feedback-deleted">old</mrk>new', "new"),
        ("up &#55357;&#56397; &#xd83d;&#xdc4d; &#xD83D;", "up 👍 👍 \ufffd"),
    ],
)
def test_a_code_leaves_the_characters_that_it_stood_for(make, marked, text):
    assert ReadResult("in", make([("猫", marked)], text=str)).pairs == [("猫", text)]


def test_two_references_are_joined_wherever_a_chunk_ends(monkeypatch):
    memory = tmx([("猫", "a&#xD83D;&#xDC31;&#11;b")], text=str)
    for size in range(40, 70):
        monkeypatch.setattr("phrasemill.formats.files.text_file._CHUNK_CHARACTERS", size)
        assert ReadResult("in", memory).pairs == [("猫", "a🐱 b")]


def test_trados_names_its_tags_in_the_header():
    tags = '<tag id="1"><ph>&lt;br></ph></tag><tag id="2"><ph>&amp;times;</ph></tag>'
    rows = [("猫", 'a<x id="1"/>b<x id="2"/>c'), ('<x id="2"/>', '<x id="2"/>')]
    text = xliff(rows, text=str).replace("<body>", f"<header>{tags}</header><body>")
    result = ReadResult("in", text)
    assert (result.pairs, result.notes) == ([("猫", "a b×c")], "skipped 1 with no text")


def test_phrase_writes_its_codes_in_the_text():
    marks = '<m:mark id="2"><m:content>&lt;br/></m:content></m:mark></trans-unit>'
    text = xliff([("猫", "{1>a<1}{2}{b>cat<b}")]).replace('id="u"', 'm:confirmed="1"')
    assert ReadResult("in", text.replace("</trans-unit>", marks)).pairs == [("猫", "a cat")]
