from xml.etree import ElementTree

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.matching.inflections import are_alike
from phrasemill.text.tokenizer import tokenizer
from phrasemill_reducer.exports import glossary_formats
from phrasemill_reducer.glossary.markup import in_markup
from tests.workspaces import TempWorkspace

ROWS = [
    *[("water pump", "水泵", "0-0 1-0")] * 3,
    *[("the water pump .", "水泵 。", "0-0 1-0 2-0 3-1")] * 4,
    *[("Water pumps", "水泵", "0-0 1-0")] * 2,
    *[("valve", "阀门", "0-0")] * 4,
    *[("valve", "活门", "0-0")] * 3,
    *[("valve", "valve", "0-0")] * 2,
    *[("gasket of", "垫圈 的", "0-0 1-1")] * 2,
    *[("valve was replaced", "阀门 被 更换", "0-0 1-1 2-2")] * 2,
    *[("{ name } %s Linux 12", "{ 名称 } %s Linux 12", "0-0 1-1 2-2 3-3 4-4 5-5")] * 3,
    *[("sorter", "分拣 器", "0-0")] * 3,
    *[("people", "人们", "0-0")] * 1,
    *[("flange", "法兰", "0-0")] * 1,
]


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("glossary"))
        return TempWorkspace("en-zh").add(ROWS)


def terms(workspace, kind="glossary", **selection):
    header, *rows = (line.split("\t") for line in workspace.export(kind, min_score=0, **selection))
    assert header[:4] == ["source", "target", "count", "score"]
    return rows


def pairs(workspace, **options):
    return [tuple(row[:2]) for row in terms(workspace, **options)]


def test_the_glossary_has_terms_and_no_fragment(workspace):
    first, *others = terms(workspace)
    assert first[:3] + first[6:] == ["water pump", "水泵", "9", "Water pumps", ""]
    assert "water pump" in first[4].lower()
    assert [tuple(row[:2]) for row in others] == [("valve", "阀门"), ("gasket", "垫圈")]
    assert ("flange", "法兰") in pairs(workspace, min_count=1)
    assert pairs(workspace, top=2)[1:3] == [("valve", "阀门"), ("valve", "活门")]


def test_inconsistent_translations_are_reported(workspace):
    rows = terms(workspace, "inconsistent")
    assert [row[:3] for row in rows] == [["valve", "阀门", "6"], ["valve", "活门", "3"]]


def test_a_users_list_is_translated_in_its_order_and_known_terms_are_left_out(workspace):
    listed = ("Valves", "nothing", "flange", "Linux", "water-pump", "gasket of", "FLANGE")
    assert pairs(workspace, terms=listed) == [
        *[("Valves", "阀门"), ("nothing", ""), ("flange", "法兰"), ("Linux", "Linux")],
        *[("water-pump", "水泵"), ("gasket of", "垫圈 的")],
    ]
    assert pairs(workspace, exclude=("WATER PUMPS", "gaskets")) == [("valve", "阀门")]
    assert pairs(workspace, terms=("valve", "flange"), exclude=("valves",)) == [("flange", "法兰")]
    with pytest.raises(PhrasemillError, match="--terms and --exclude need"):
        workspace.export("moses", terms=listed)


def test_verdicts_override_the_glossary():
    workspace = TempWorkspace("en-zh").add(ROWS)
    workspace.judge(
        ("water pump", "水泵", "reject"), ("valve", "活门", "pin"), ("flange", "法兰", "accept")
    )
    workspace.judge(("gasket of", "垫圈 的", "accept"), ("=bolt", "螺栓", "pin"))
    actual = {row[0]: (row[1], row[-1]) for row in terms(workspace)}
    assert actual == {
        "valve": ("活门", "pin"),
        "flange": ("法兰", "accept"),
        "gasket": ("垫圈", ""),
        "'=bolt": ("螺栓", "pin"),
    }


def test_a_corrected_term_keeps_its_rank():
    workspace = TempWorkspace("en-zh").add(ROWS)
    first = pairs(workspace)[0][0]
    workspace.judge((first, "抽水机", "accept"))
    assert pairs(workspace)[0] == (first, "抽水机")


def test_deepl_gets_each_source_once_and_nothing_that_it_refuses(monkeypatch):
    workspace = TempWorkspace("en-zh").add(ROWS)
    workspace.judge(("a\x85b\u2028", "=甲", "pin"), ("long" * 300, "长", "pin"))
    lines = workspace.export("deepl", min_score=0, top=3)
    assert lines == ["water pump\t水泵", "valve\t阀门", "gasket\t垫圈", "a b\t=甲"]
    monkeypatch.setattr(glossary_formats, "DEEPL_GLOSSARY", 31)
    assert workspace.export("deepl", min_score=0) == lines[:2]


@pytest.mark.parametrize(
    ("kind", "path"),
    [("tbx", "{*}conceptEntry/{*}langSec/{*}termSec"), ("tbx-2008", "termEntry/langSet/tig")],
)
def test_tbx_is_well_formed_whatever_the_text(kind, path):
    workspace = TempWorkspace("en-zh").add(ROWS)
    workspace.judge(("<a>&\x01", "]]>", "pin"))
    root = ElementTree.fromstring(workspace.export_bytes(kind, min_score=0, top=2))
    assert root.tag == ("martif" if "2008" in kind else "{urn:iso:std:iso:30042:ed-2}tbx")
    sections = root.findall(f"{{*}}text/{{*}}body/{path}")
    assert [section[0].text for section in sections][2:] == [
        "valve",
        "阀门",
        "活门",
        "gasket",
        "垫圈",
        "<a>& ",
        "]]>",
    ]
    assert [child.tag.rpartition("}")[2] for child in sections[4]] == [
        "term",
        "termNote",
        "descrip",
        "note",
    ]
    assert sections[4][1].text == "admittedTerm-admn-sts"


def test_an_empty_glossary_is_no_tbx():
    for workspace in (TempWorkspace(), TempWorkspace().add([("a", "b", "0-0")])):
        assert (terms(workspace), workspace.export("deepl")) == ([], [])
        with pytest.raises(PhrasemillError, match="glossary is empty"):
            workspace.export("tbx")


def test_languages_with_no_word_list_get_their_function_words_from_the_corpus():
    rows = [(f"ta word{k % 8}", f"ko mot{k % 8}", "0-0 1-1") for k in range(40)]
    assert set(pairs(TempWorkspace("ug-mi").add(rows))) == {
        (f"word{k}", f"mot{k}") for k in range(8)
    }


@pytest.mark.parametrize(
    ("text", "remaining"),
    [
        ("Open %s or %(name)s, %1$d %PRODUCTNAME now", "Open or , now"),
        ("Hello {user name} ${HOME} $(ARG1) $var", "Hello"),
        ("A <b class='x'>bold</b> word&nbsp;here", "A bold word here"),
        ("See :term:`file object` and ``None`` too", "See and too"),
        ("&Open F&ile (&F) Sa~ve", "& Open"),
        ("Use os.path or my_name at https://a.org/b", "Use or at"),
        ("50% of 3 < 4 > 2 in R & D", "50 % of 3 < 4 > 2 in R & D"),
    ],
)
def test_markup(text, remaining):
    tokenized = tokenizer("en")(text)
    tokens = zip(tokenized.replace("\t", " ").split(" "), in_markup([tokenized]), strict=True)
    assert " ".join(token for token, is_markup in tokens if not is_markup) == remaining


@pytest.mark.parametrize(
    ("term", "other", "alike"),
    [
        ("key", "Keys", True),
        ("log entry", "log entries", True),
        ("книга", "книгами", True),
        ("car", "cat", False),
        ("IPv4", "IPv6", False),
        ("迭代\t器", "迭代器", True),
        ("中华人民", "中华人民共和", False),
    ],
)
def test_inflections(term, other, alike):
    assert are_alike(term, other) == alike


@pytest.mark.parametrize(
    ("pair", "rows", "first"),
    [
        ("en-zh", [("loader", "loader")] * 7 + [("loader", "加载器")] * 2, "加载器"),
        ("en-zh", [("Python", "Python")] * 40 + [("Python", "蟒蛇")], "Python"),
        ("en-es", [("hotel", "hotel")] * 7 + [("hotel", "posada")] * 2, "hotel"),
        ("zh-en", [("车站", "the station")] * 5 + [("车站", "station")] * 2, "station"),
        ("zh-en", [("至少", "at least")] * 20 + [("至少", "least")], "at least"),
        ("zh-en", [("登录", "log in")] * 6 + [("登录", "log")] * 2, "log in"),
        (
            "en-es",
            [("the station", "la estación")] * 5 + [("the station", "estación")] * 2,
            "la estación",
        ),
        (
            "en-zh",
            [("sorter", "分拣")] * 5 + [("sorter", "分拣器")] * 2 + [("sort", "分拣")] * 30,
            "分拣器",
        ),
    ],
)
def test_a_look_up_puts_first_what_a_person_wants(pair, rows, first):
    linked = (
        (s, t, " ".join(f"{i}-{j}" for i in range(len(s.split())) for j in range(len(t.split()))))
        for s, t in rows
    )
    assert TempWorkspace(pair).add(linked).lookup(rows[0][0], all=True)[0].target == first
