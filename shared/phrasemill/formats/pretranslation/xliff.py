"""The empty targets of an XLIFF file, and the marks that say that they need review.

XLIFF 1 has those on the target, XLIFF 2 on the segment, and Trados in its list of segments.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from phrasemill.formats.localization.xliff_states import OWN_DRAFT_STATE
from phrasemill.formats.pretranslation.empty_targets import (
    Contents,
    Draft,
    Edit,
    EmptyTarget,
    apply_edits,
)
from phrasemill.formats.pretranslation.xliff_codes import CodedText
from phrasemill.formats.pretranslation.xml_spans import Element, iter_closed

NAMESPACE = "urn:phrasemill:xliff"
_FINISHED = ("final", "signed-off", "reviewed")
_QUALIFIERS = {"stored": "tm-suggestion", "repaired": "fuzzy-match"}


class _Segment(NamedTuple):
    source: Element
    text: CodedText
    target: Element | None  # The empty element to fill, if the unit has it.
    trados: Element | None


def read_contents(text: str) -> Contents:
    """Find the empty targets of a file that is well formed."""
    contents = Contents([], [])
    for unit in iter_closed(text, {"trans-unit", "segment"}):
        languages = (
            unit.inherited("source-language") or unit.inherited("srcLang"),
            unit.inherited("target-language") or unit.inherited("trgLang"),
        )
        if languages not in contents.languages:
            contents.languages.append(languages)
        if not _is_locked(unit) and (segments := list(_empty_segments(unit))):
            sources = [segment.text.text for segment in segments]
            contents.empty.append(EmptyTarget(unit.start, sources, partial(_fill, unit, segments)))
    return contents


def _is_locked(unit: Element) -> bool:
    target = unit.find("target")
    return (
        unit.inherited("translate") == "no"
        or unit.get("approved") == "yes"
        or unit.get("mq:locked") == "locked"
        or (unit.get("state") or (target and target.get("state"))) in _FINISHED
    )


def _source_of(unit: Element) -> Element | None:
    """Return the element whose structure a new target has."""
    segmented = unit.find("seg-source")
    return segmented if _marks(segmented) else unit.find("source")


def _marks(side: Element | None) -> dict[str | None, Element]:
    """Return a side's marked segments, by their ids."""
    found = side.descendants() if side else ()
    return {m.get("mid"): m for m in found if m.tag == "mrk" and m.get("mtype") == "seg"}


def _empty_segments(unit: Element) -> Iterator[_Segment]:
    if not (source := _source_of(unit)):
        return
    target = unit.find("target")
    is_blank, targets = not target or target.is_blank(), _marks(target)
    states = {
        (s.get("id") or "").replace(" ", "_x0020_"): s for s in unit.descendants() if s.tag == "seg"
    }
    for name, element in (_marks(source) or {None: source}).items():
        own, state = targets.get(name), states.get(name or "")
        is_empty = is_blank or (own and own.is_blank())
        is_locked = state and state.get("locked") == "true"
        if is_empty and not is_locked and (text := CodedText(element)).has_words:
            yield _Segment(element, text, own, state)


def _fill(unit: Element, segments: Sequence[_Segment], drafts: Sequence[Draft]) -> list[Edit]:
    source, target = _source_of(unit), unit.find("target")
    assert source
    edits, in_source, worst = [], [], min(drafts, key=lambda draft: draft.percent)
    for segment, draft in zip(segments, drafts, strict=True):
        xml = segment.text.as_xml(draft.text)
        if segment.target:
            edits.append(segment.target.set_content(xml))
        else:
            in_source.append(segment.source.set_content(xml))
        if segment.trados:
            origin = "tm" if draft.method in _QUALIFIERS else "mt"
            state = {"conf": "Draft", "origin": origin, "percent": str(draft.percent)}
            edits += segment.trados.set_attributes(state)
    marks = {}
    if unit.tag == "segment":
        state = {"state": "initial", "subState": f"{OWN_DRAFT_STATE}-{worst.percent}"}
        edits += unit.set_attributes(state)
    elif not all(segment.trados for segment in segments):
        marks = {
            "state": "needs-review-translation",
            "state-qualifier": _QUALIFIERS.get(worst.method, "mt-suggestion"),
            "xmlns:phrasemill": NAMESPACE,
            "phrasemill:match-quality": str(worst.percent),
        }
    content = apply_edits(source.text, in_source, source.inside, source.end)
    if not target:
        return [*edits, _new_target(unit, marks, content)]
    return edits + target.set_attributes(marks) + [target.set_content(content)] * bool(in_source)


def _new_target(unit: Element, attributes: dict[str, str], content: str) -> Edit:
    """Return a target to stand after the source, indented as that is."""
    last = unit.find("seg-source") or unit.find("source")
    assert last
    before = unit.text[unit.inside : last.start]
    name = last.name.removesuffix(last.tag) + "target"
    start = "".join([name, *(f' {key}="{value}"' for key, value in attributes.items())])
    return Edit(
        last.stop, last.stop, f"{before[len(before.rstrip()) :]}<{start}>{content}</{name}>"
    )
