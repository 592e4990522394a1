"""What `ingest` does when a service has the workspace: send it whole files."""

from contextlib import suppress
from typing import Any

from phrasemill.connection import Connection
from phrasemill.errors import PhrasemillError
from phrasemill.remote import Remote
from phrasemill.settings import Settings, settle
from phrasemill.uploads import Begun, Finished, Offers, parts
from phrasemill_cli.offering import Files
from phrasemill_cli.progress import Display
from phrasemill_cli.terminal import counted, tell

# Workers that are starting get this many reports of waiting before their absence is mentioned.
_PATIENT_REPORTS = 8
_REJECTS_SHOWN = 3


def service_settings(connection: Connection, given: dict[str, Any]) -> Settings:
    return settle(connection.call(Settings, "GET", "/internal/settings"), given)


def send(remote: Remote, files: Files, given: dict[str, Any], *, wait: bool) -> None:
    connection = remote.connection
    surveyed = files.survey(service_settings(connection, given))
    offers = Offers(offers=[one.offer for one in surveyed])
    begun = connection.call(Begun, "POST", "/internal/uploads", offers)
    for message in begun.messages:
        tell(message)
    route, number = f"/internal/uploads/{begun.upload}", 0
    total = sum(one.pairs for one, wanted in zip(surveyed, begun.wanted, strict=True) if wanted)
    rejects: list[str] = []
    with Display() as display:
        try:
            for place, (_, source, _) in enumerate(surveyed):
                for part in parts(source.name, source.read() if begun.wanted[place] else ()):
                    connection.call(type(None), "PUT", f"{route}/{number}", part, offer=place)
                    number += 1
                    display.counter("Sending", total)(len(part.pairs))
                    rejects += map(str, part.rejects[: _REJECTS_SHOWN - len(rejects)])
            finished = connection.call(Finished, "POST", route, patient=True)
        except BaseException:
            with suppress(PhrasemillError):  # The service drops it by itself in time.
                connection.call(type(None), "DELETE", route, once=True)
            raise
        for corpus in dict.fromkeys(offer.corpus for offer in offers.offers) if wait else ():
            _wait(remote, corpus, finished, all(begun.wanted), display)
    state = "searchable" if wait else "accepted"
    print(f"{counted(finished.accepted, 'pair')} {state}, {finished.rejected:,} rejected.")
    for reject in rejects:
        tell(f"Rejected {reject}.")


def _wait(
    remote: Remote, corpus: str, finished: Finished, is_all_new: bool, display: Display
) -> None:
    """A file that was skipped may be anywhere in the corpus, and still be pending."""
    total, without_workers = finished.accepted, 0
    for report in remote.waiting(corpus, finished.batches if is_all_new else None):
        total = max(total, report.pending)
        display.show("Learning", total - report.pending, total)
        without_workers = without_workers + 1 if report.stages_without_workers else 0
        if without_workers == _PATIENT_REPORTS:
            stages = " or ".join(report.stages_without_workers)
            tell(f"No {stages} worker is running yet. The pairs are safe, and will wait for one.")
