"""Where a command's request goes: to a workspace's folder, or to a service's URL."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from phrasemill.errors import UsageError
from phrasemill.languages import LanguagePair
from phrasemill.storage.connect import ask, reach_owner
from phrasemill.storage.folder import WorkspaceFolder

if TYPE_CHECKING:
    from phrasemill.api.remote_workspace import RemoteWorkspace
    from phrasemill_coordinator.queries import Answers

T = TypeVar("T")

_STRONGEST_FIRST = ["COMMANDLINE", "ENVIRONMENT", "DEFAULT_MAP", "DEFAULT"]


class Destination:
    def __init__(self, context: typer.Context, workspace: Path, url: str | None) -> None:
        """Of the two, the one that was given in the stronger way counts."""
        sources = (context.get_parameter_source(name) for name in ("workspace", "url"))
        of_workspace, of_url = (_STRONGEST_FIRST.index(s.name if s else "DEFAULT") for s in sources)
        if of_workspace == of_url == 0:
            raise UsageError("-w names a workspace and --url a service. Give only one.")
        self.folder = WorkspaceFolder(workspace)
        self.is_named = min(of_workspace, of_url) < _STRONGEST_FIRST.index("DEFAULT")
        self.url = url if of_url <= of_workspace else None

    def owner(self) -> "RemoteWorkspace | None":
        """The process to send changes to, if one has the workspace."""
        if not self.url:
            return reach_owner(self.folder)
        from phrasemill.api.connection import Connection
        from phrasemill.api.remote_workspace import RemoteWorkspace

        return RemoteWorkspace(Connection(self.url))

    def ask(self, question: Callable[["Answers"], T]) -> T:
        if self.url and (remote := self.owner()):
            with closing(remote):
                return question(remote)
        return ask(self.folder, question)

    def pair(self) -> LanguagePair:
        return LanguagePair.parse(self.ask(lambda answers: answers.status().pair))
