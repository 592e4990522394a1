"""Tests of the readers of documents in one language."""

import gzip
import textwrap

import pytest

from benchmarks.expanding_inputs import MB, zipped
from phrasemill.errors import PhrasemillError
from phrasemill.formats.documents.collection import DocumentReader, is_marked_up, pair_by_name
from phrasemill.formats.documents.reader import read_document
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.languages.identification import wrong_language
from phrasemill.languages import LanguagePair
from tests.documents import ROWS, docx, run, write_document, write_pair
from tests.formats.samples import save

PAIR = LanguagePair("zh", "en")
CHINESE, ENGLISH = (" ".join(side) for side in zip(*ROWS[:60], strict=True))


def read(name, content, **options):
    save(name, content)
    return read_document(StoredFile.named(name), None, PAIR, **options)[0]


def texts(name, content):
    return [paragraph.text.replace("\n", " ") for paragraph in read(name, content).paragraphs]


def test_wrapped_lines_are_one_paragraph_and_others_are_not():
    wrapped = f"A title\n\n{textwrap.fill(ENGLISH, 70)}\n- an item\n\nThe end."
    assert texts("a.txt", wrapped) == ["A title", ENGLISH, "- an item", "The end."]
    assert len(texts("a.txt", textwrap.fill(ENGLISH[:105], 60) + ".")) == 1
    for lines in ([en for _, en in ROWS[:60]], [en.rstrip(".?") * 2 for _, en in ROWS[:60]]):
        assert texts("a.txt", "\r\n".join(lines)) == lines


def test_markdown_gives_its_prose_with_headings_and_lines():
    markdown = (
        "---\ntitle: x\n---\n# Title {#top}\n\nUse **`git`** [here](http://x)\nnow.\0\n\n"
        "```\ncode\n```\n\n| a | b |\n|---|---|\n| c | d<br>e |\n\n<p>Raw &amp; ready</p>\n"
    )
    found = [(p.text, p.line, p.is_heading) for p in read("a.md", markdown).paragraphs]
    assert found[:2] == [("Title", 4, True), ("Use git here\nnow.", 6, False)]
    assert [text for text, *_ in found[2:]] == ["a", "b", "c", "d e", "Raw & ready"]
    assert found[-1][1] == 17


def test_a_page_gives_its_blocks_and_nothing_that_it_names():
    save("secret.txt", "the secret")
    page = (
        '<!DOCTYPE html [<!ENTITY s SYSTEM "secret.txt">]><title>T</title><script>a<b</script>\n'
        "<h2>Head</h2><ul><li>One <b>b</b>old<li>Two<br>lines<br> <br>Three</ul>\n<pre>x</pre>"
        '<p><ruby>漢<rt>kan</ruby>字 &s;<iframe src="secret.txt">no</iframe><p>Last <a href="'
    )
    paragraphs = [p for p in read("page", page).paragraphs if p.text != "]>"]
    expected = ["T", "Head", "One bold", "Two lines", "Three", "漢字 &s;", "Last"]
    assert [p.text for p in paragraphs] == expected
    assert [(p.line, p.is_heading) for p in paragraphs[1:3]] == [(2, True), (2, False)]


def test_word_has_its_changes_accepted_and_its_boxes_and_notes_read():
    box = f"<w:txbxContent><w:p>{run('In a box')}</w:p></w:txbxContent>"
    body = (
        f'<w:p><w:pPr><w:pStyle w:val="1"/><w:tabs><w:tab/></w:tabs></w:pPr>{run("Head")}</w:p>'
        f"<w:p>{run('Keep ')}<w:del><w:r><w:delText>old</w:delText></w:r></w:del>"
        f"<w:moveFrom>{run('moved')}</w:moveFrom><w:ins>{run('new')}</w:ins>"
        f"{run('hidden', '<w:vanish/>')}<w:r><w:instrText>PAGE</w:instrText><w:br/></w:r>"
        f"{run('After')}<w:r><w:Choice>{box}</w:Choice><w:Fallback>{box}</w:Fallback></w:r></w:p>"
        f"<w:tbl><w:tr><w:tc><w:p>{run('Cell')}</w:p></w:tc></w:tr></w:tbl>"
    )
    styles = '<w:style w:styleId="1"><w:name w:val="heading 1"/></w:style>'
    document = read("a", docx(body, styles=styles, footnotes=f"<w:p>{run('Note')}</w:p>"))
    expected = ["Head", "Keep new", "After", "In a box", "Cell", "Note"]
    assert [p.text for p in document.paragraphs] == expected
    assert [p.is_heading for p in document.paragraphs] == [True] + [False] * 5


@pytest.mark.parametrize(
    "content",
    [
        "1\n00:00:01,000 --> 00:00:02,500\n<i>Tom &amp;</i>\n{\\an8}Ann\n\n"
        "2\n00:01:00,000 --> 00:01:01,000\n1 < 2\n",
        "WEBVTT\n\nNOTE x\n\nfirst\n00:01.000 --> 00:02.500 line:0\n<v Al>Tom &amp;\nAnn\n\n"
        "NOTE y\n\nsecond\n01:00.000 --> 01:01.000\n1 &lt; 2\n",
        "0:00:01.000,0:00:02.500\nTom &\nAnn\n\n0:01:00.000,0:01:01.000\n1 < 2\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_subtitles_are_known_by_their_content(content, encoding):
    cues = read("a.txt", content.replace("\n", "\r\n").encode(encoding)).paragraphs
    assert [(c.text, c.seconds) for c in cues] == [("Tom &\nAnn", (1, 2.5)), ("1 < 2", (60, 61))]


def test_split_lines_are_kept_as_they_are():
    lines = ["One.  Two.", "", " <b>x</b>\u2028y"]
    document = read("a.md", "\n".join(lines) + "\n", is_split=True)
    assert [paragraph.text for paragraph in document.paragraphs] == lines


REFUSED = {
    "a.txt": (lambda: b"%PDF-1.7\n", "pdftotext"),
    "b.docx": (lambda: b"\xd0\xcf\x11\xe0" + bytes(99), "old Office file"),
    "c.docx": (lambda: "Just text.", "not a DOCX file inside"),
    "d.odt": (lambda: zipped({"mimetype": "x"}), "but not DOCX"),
    "e.tmx": (lambda: "<tmx/>", "`phrasemill run`"),
    "empty.html": (lambda: "<html><script>x</script>", "has no text"),
    "prose.srt": (lambda: "Just text.", "has no cues"),
    "cut.docx": (lambda: docx(run("x") * 99)[:-30], "damaged or cut short"),
    "bytes.md": (lambda: ("你好。\n" * 30_000).encode() + b"\xff", "line 30001"),
    "deep.docx": (lambda: docx("<w:p>" * 300), "nested over 200 deep"),
    "ratio.docx": (lambda: docx(" " * 40 * MB), "300 times"),
    "outside.docx": (
        lambda: zipped({"word/document.xml": '<!DOCTYPE d [<!ENTITY s SYSTEM "s">]><d>&s;</d>'}),
        "names another file",
    ),
    "tag.html": (lambda: "<html><a " + "b=c " * MB, "200,000 attributes"),
    "open.html": (lambda: "<html>" + "<a " * MB, "200,000 attributes"),
    "script.html.gz": (lambda: gzip.compress(b"<html><script>" + b"x" * 17 * MB), "over 16 MB"),
    "number.html": (lambda: f"<html>&#{'9' * 5000};<p>", "character reference"),
    "long.txt.gz": (lambda: gzip.compress(b"word " * 4 * MB), "16,000,000 characters"),
    "lines.txt": (lambda: "a\n" * 2 * MB, "1,000,000 lines"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_is_refused_with_its_name_and_the_cause(name):
    content, cause = REFUSED[name]
    with pytest.raises(PhrasemillError, match=f"{name}.*{cause}"):
        read(name, content())


def test_a_deeply_nested_page_costs_nothing():
    assert texts("a.html", "<div><b>" * 50_000 + "Text") == ["Text"]


def test_documents_that_need_more_than_the_budget_are_refused(monkeypatch):
    save("a.txt", "Go. " * 100_000)
    monkeypatch.setenv("PHRASEMILL_MEMORY", "500MB")
    with pytest.raises(PhrasemillError, match="With a.txt.*500 MB"):
        DocumentReader(PAIR).read([StoredFile.named("a.txt")], PAIR)


def test_files_are_paired_by_their_paths_without_the_language():
    for zh, en in (
        ("a.md", "a.md"),
        ("x/b.zh.md", "x/b.en.html"),
        ("c_zh.md", "c-en.md"),
        ("d.md", "e.md"),
    ):
        write_document(f"zh/{zh}", ["你好。"])
        write_document(f"en/{en}", ["Hello."])
    save("en/logo.png", b"\x89PNG")
    reader = DocumentReader(PAIR)
    groups = pair_by_name(reader.read_sides(["zh"], ["en"]), PAIR)
    found = {(group.sources[0].path, group.targets[0].path) for group in groups}
    assert found == {("a.md", "a.md"), ("x/b.zh.md", "x/b.en.html"), ("c_zh.md", "c-en.md")}
    assert reader.notes == ["Passed over: en/logo.png is a picture. Give its text."]


def test_a_readme_is_a_document_but_does_not_make_a_folder_one_of_documents():
    write_document("folder/README.md", ["Hello."])
    save("all.zip", zipped({"README.md": "Hello.", "LICENSE": "Free.", "a.md": "Goodbye."}))
    archive = StoredFile.named("all.zip")
    found = DocumentReader(PAIR).read(["folder", archive], PAIR)
    assert [one.path for one in found] == ["README.md", "LICENSE", "README.md", "a.md"]
    assert (is_marked_up("folder"), is_marked_up(archive)) == (False, True)


def test_sides_are_found_by_name_or_else_by_text():
    write_pair("all/guide.{}.md", ROWS[:9])
    write_document("all/one.md", [en for _, en in ROWS[9:18]])
    write_document("all/two.md", [zh for zh, _ in ROWS[9:18]])
    write_document("all/three.md", ["これは日本語の文で、ひらがながたくさんあります。"])
    group = (reader := DocumentReader(PAIR)).read_mixed(["all"])
    paths = [[one.path for one in side] for side in group]
    assert paths == [["guide.zh.md", "two.md"], ["guide.en.md", "one.md"]]
    assert "three.md is not in the script" in reader.notes[0]
    two = reader.read_mixed([StoredFile.named(f"all/{name}.md") for name in ("one", "two")])
    assert two.sources[0].file.name == "all/two.md"


@pytest.mark.parametrize(
    ("text", "language", "reason"),
    [
        (ENGLISH, "en", None),
        (CHINESE, "zh-TW", None),
        (ENGLISH, "oc", None),  # It has no list of words.
        ("Open file, close window, print page, save copy. " * 9, "de", None),
        (ENGLISH, "fr", "looks like en and not fr"),
        (ENGLISH, "ru", "is not in the script of ru (Cyrl)"),
        (CHINESE, "en", "is not in the script of en (Latn)"),
        (CHINESE, "ja", "is not in the script of ja (Jpan)"),
    ],
    ids=range(8),
)
def test_a_wrong_language_is_named_only_where_that_is_sure(text, language, reason):
    assert wrong_language(text, language) == reason
