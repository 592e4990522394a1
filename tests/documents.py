"""The example's sentences as a document in each language, and in each type of file."""

from pathlib import Path
from xml.sax.saxutils import escape

from benchmarks.expanding_inputs import zipped
from tests.processes import EXAMPLE

ROWS = [tuple(line.split("\t")) for line in EXAMPLE.read_text("utf-8").splitlines()]
_WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'


def docx(body, **parts):
    """Return a Word document with this XML in its body, and in any other parts."""
    parts = {"document": f"<w:body>{body}</w:body>", **parts}
    files = {
        f"word/{name}.xml": f"<w:{name} {_WORD}>{xml}</w:{name}>" for name, xml in parts.items()
    }
    return zipped({"[Content_Types].xml": "<Types/>", **files})


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{escape(text)}</w:t></w:r>"


def srt(cues, shift=0):
    def time(seconds):
        return f"00:{seconds // 60:02}:{seconds % 60:02},000"

    blocks = (
        f"{k + 1}\n{time(3 * k + shift)} --> {time(3 * k + shift + 2)}\n{text}\n\n"
        for k, text in enumerate(cues)
    )
    return "".join(blocks)


def write_document(name, sentences):
    """Write sentences, three to a paragraph, in the type of file that the name has."""
    joint = " " if sentences[0].isascii() else ""
    paragraphs = [joint.join(sentences[k : k + 3]) for k in range(0, len(sentences), 3)]
    match (path := Path(name)).suffix:
        case ".docx":
            content = docx("".join(f"<w:p>{run(text)}</w:p>" for text in paragraphs))
        case ".html":
            content = "<!DOCTYPE html>\n" + "".join(f"<p>{escape(text)}\n" for text in paragraphs)
        case ".srt":
            content = srt(sentences)
        case _:
            content = "\n\n".join(paragraphs) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_pair(pattern, rows):
    """Write a Chinese and an English document, named by a pattern such as `guide.{}.md`."""
    sides = zip(("zh", "en"), zip(*rows, strict=True), strict=True)
    return [write_document(pattern.format(language), side) for language, side in sides]
