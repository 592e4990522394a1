"""Checks that the same calls give the same results on a local workspace and on a remote one."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.selection import Selection
from phrasemill.errors import ConflictError, NotFoundError, PhrasemillError
from phrasemill.languages import LanguagePair
from phrasemill.scoring.training_report import TrainingOptions
from phrasemill.settings import FilterKind, Settings
from phrasemill.verdicts import Judgement
from phrasemill_aligner import Aligner
from phrasemill_cli.locations import locate
from tests.corpora import synthetic_pairs, write
from tests.services import Served
from tests.workspaces import TempWorkspace, shared_stack

ROWS = [("a b", "x y", "0-0 1-1"), ("a", "x", "0-0"), ("b", "", "0-0")]


def call_each_method(workspace):
    """Call each method that has a route, and return all that they gave."""
    inputs = InputFiles([str(write("one.tsv", ROWS))], aligned=True)
    ingested = [
        workspace.ingest(inputs.validate(workspace.settings(), print), wait=True) for _ in range(2)
    ]
    assert [(receipt.accepted, receipt.rejected) for receipt in ingested] == [(2, 1), (0, 0)]
    assert workspace.judge([Judgement(source="a", target="x", verdict="pin")] * 2) == 1
    with pytest.raises(ConflictError, match="training needs"):
        workspace.train(TrainingOptions())
    results = [
        [receipt.model_dump(exclude={"batches"}) for receipt in ingested],
        workspace.lookup("a", Selection(), reverse=False)[0].model_dump(exclude={"examples"}),
        b"".join(workspace.export(ExportFormat.MOSES, Selection(all=True))),
        workspace.verdicts(),
        workspace.backlog(),
        workspace.check(),
    ]
    workspace.reset_filter(FilterKind.REGRESSION)
    assert workspace.filter(None).kind == "regression"
    assert workspace.forget("one") == 2
    with pytest.raises(NotFoundError):
        workspace.forget("one")
    return results


def test_a_local_and_a_remote_workspace_behave_alike():
    settings = Settings(LanguagePair("en", "fr"), tokenized=True)
    with locate(Path("local")).own(shared_stack(), settings) as workspace:
        local = call_each_method(workspace)
    with Served("--tokenized") as service, locate(Path("none"), service.url).open() as workspace:
        assert call_each_method(workspace) == local


def test_several_threads_can_load_a_stopped_workspaces_model_at_once():
    (workspace := TempWorkspace().add(synthetic_pairs(30))).close()
    with ThreadPoolExecutor(8) as pool:
        aligners = list(pool.map(Aligner.load, [workspace.folder] * 16))
    results = [aligner.align("s1 s2", "t1 t2") for aligner in aligners]
    assert results[0].links
    assert results == [results[0]] * 16


def test_a_folder_that_is_no_workspace_gives_no_model():
    with pytest.raises(PhrasemillError, match="There is no workspace at .*--model"):
        Aligner.load(Path())
