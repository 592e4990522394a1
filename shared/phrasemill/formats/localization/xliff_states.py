"""The states by which XLIFF, and the tools that extend it, mark a segment as no translation."""

import re
from collections.abc import Mapping

from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.localization.units import Skip

OWN_DRAFT_STATE = "phrasemill:needs-review"  # In XLIFF 2, with the quality of the match after it.

_CONFIRMED = ("translated", "reviewed", "signed-off", "final")
_CONFIRMED_STATE = re.compile(rf"""\sstate\s*=\s*["'](?:{"|".join(_CONFIRMED)})["']""")
_OVERLAP = 40  # Characters, so that no attribute is lost between two chunks.
_SUGGESTIONS = ("mt-suggestion", "tm-suggestion", "leveraged-mt")
_TRADOS_CONFIRMED = ("Translated", "ApprovedTranslation", "ApprovedSignOff")

Attributes = Mapping[str, str]


def has_confirmed_state(file: TextFile) -> bool:
    """Return whether any segment is confirmed, which shows that the file's tool sets states."""
    end = ""
    for chunk in file.chunks():
        if _CONFIRMED_STATE.search(end + chunk):
            return True
        end = chunk[-_OVERLAP:]
    return False


def standard_reason(attributes: Attributes, *, is_copy: bool) -> Skip | None:
    """Return why a unit and its target, with these attributes, are no finished translation.

    Some tools never change the first state, so here that counts only for a copy of the source.
    """
    state, qualifier = attributes.get("state", ""), attributes.get("state-qualifier", "")
    own_states = f"{state} {attributes.get('subState', '')}".lower()
    if state == "needs-translation" or (state in ("new", "initial") and is_copy):
        return Skip.UNTRANSLATED
    if qualifier.startswith("rejected") or "reject" in own_states:
        return Skip.REJECTED
    if attributes.get("equiv-trans") == "no":
        return Skip.NOT_EQUIVALENT
    if state in _CONFIRMED:
        return None
    if qualifier == "fuzzy-match" or "fuzzy" in own_states:
        return Skip.FUZZY
    if state in ("needs-adaptation", "needs-l10n"):
        return Skip.STALE
    # Weblate and Pootle write a fuzzy message so.
    is_doubted = state.startswith("needs-review") and attributes.get("approved") == "no"
    is_draft = is_doubted or qualifier in _SUGGESTIONS or "draft" in own_states
    is_draft |= OWN_DRAFT_STATE in own_states
    return Skip.UNCONFIRMED if is_draft else None


def tool_reason(attributes: Attributes) -> Skip | None:
    """Return why memoQ or Phrase holds that a unit with these attributes is unfinished."""
    if attributes.get("m:confirmed") == "0":
        return Skip.UNCONFIRMED
    status = attributes.get("mq:status")
    if not status or status.endswith(("Confirmed", "Proofread")):
        return None
    if status == "NotStarted":
        return Skip.UNTRANSLATED
    return Skip.REJECTED if status == "Rejected" else _draft_reason(attributes.get("mq:percent"))


def trados_reason(segment: Attributes) -> Skip | None:
    """Return why a segment with this `<sdl:seg>` is unfinished."""
    level = segment.get("conf", "")
    if level in _TRADOS_CONFIRMED:
        return None
    if level.startswith("Rejected"):
        return Skip.REJECTED
    is_copy = segment.get("origin") == "source"
    return Skip.UNTRANSLATED if is_copy else _draft_reason(segment.get("percent"))


def _draft_reason(percent: str | None) -> Skip:
    """Return the reason for a draft that came from a match of this quality, if from any."""
    return Skip.FUZZY if re.fullmatch("[1-9][0-9]?", percent or "") else Skip.UNCONFIRMED
