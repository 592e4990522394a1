"""What `train filter` does: through the workspace's service, or else with workers of its own."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
from phrasemill.settings import FilterKind
from phrasemill.storage.database import Database
from phrasemill.storage.resources import filters
from phrasemill_cli import running
from phrasemill_cli.destination import Destination
from phrasemill_cli.display.progress import Display
from phrasemill_cli.display.terminal import counted, notify, table
from phrasemill_cli.signals import was_interrupted
from phrasemill_cli.stack.embedded_stack import Stack
from phrasemill_coordinator.catalog.database_file import DatabaseFile

_ROUTE = "/internal/filter"
_IN_BACKGROUND = "The service is scoring its batches again. `status` counts them as background."


class Trainer(NamedTuple):
    destination: Destination
    redis: str | None
    workers: int | None
    model_cap: int

    def train(self, training: TrainingOptions) -> TrainingReport:
        if remote := self.destination.owner():
            with closing(remote):
                call = remote.connection.call
                report = call(TrainingReport, "POST", _ROUTE, training, patient=True, once=True)
            if report.cross_validation.is_improvement:
                notify(_IN_BACKGROUND)
            return report
        with self._owned() as (database, stack):
            return self._train_here(database, stack, training)

    def reset(self, kind: FilterKind | None) -> None:
        if remote := self.destination.owner():
            with closing(remote):
                remote.connection.call(type(None), "DELETE", _ROUTE, kind=kind)
            return
        with self._owned() as (database, _), database.transaction() as store:
            filters.reset(store, kind)

    def _train_here(
        self, database: Database, stack: Stack, training: TrainingOptions
    ) -> TrainingReport:
        from phrasemill_coordinator.dispatch import loop
        from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
        from phrasemill_coordinator.samples import training_set

        def check() -> None:
            if was_interrupted():
                raise KeyboardInterrupt
            stack.check(notify)

        with database.transaction() as store:
            lesson = training_set.prepare(store, training)
        stack.start()
        with Display() as display:
            display.wait("Training")
            answer = loop.fetch(
                Dispatcher(database, stack.broker(), self.model_cap), lesson.request, check
            )
        with database.transaction() as store:
            return lesson.conclude(store, answer)

    @contextmanager
    def _owned(self) -> Iterator[tuple[Database, Stack]]:
        """On leaving, every batch is scored by the filter that is then in use."""
        from phrasemill_coordinator.catalog import ledger
        from phrasemill_coordinator.owner import own

        workspace = DatabaseFile(self.destination.folder.path)
        with (
            Stack(self.redis, self.workers) as stack,
            own(workspace, None, notify) as owner,
            owner.listening(),
        ):
            yield owner.database, stack
            with owner.database.transaction() as store:
                if not filters.unscored(store):
                    return
                ledger.plan_passes(store)
            stack.start()
            with Display() as display:
                running.drain(owner.database, stack, self.model_cap, display)


def report_lines(report: TrainingReport) -> list[str]:
    lines = [f"Labels: {report.right:,} right, {report.wrong:,} wrong."]
    if report.unused_verdicts:
        lines.append(f"Not in the table: {counted(report.unused_verdicts, 'verdict')}.")
    if report.unused_gold:
        lines.append(
            f"Not in the workspace, or repeated: {counted(report.unused_gold, 'gold pair')}."
        )
    titles = "Keep all", "In use", f"New {report.kind}, cross-validated"
    rows = [
        (title, f"{q.auc:.3f}", *(f"{100 * share:.1f}" for share in (q.precision, q.recall, q.f1)))
        for title, q in zip(titles, report.cross_validation, strict=True)
    ]
    lines += ["", *table([("", "AUC", "Precision", "Recall", "F1"), *rows], "<>>>>"), ""]
    if report.cross_validation.is_improvement:
        return [*lines, "The new model has taken over. `train filter --reset` undoes that."]
    return [*lines, "The new model's AUC is no better, so the filter is unchanged."]
