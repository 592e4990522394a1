"""Tests of `--store`, on a shared folder and on a real S3 server."""

import shutil
from pathlib import Path

import pytest

from benchmarks.s3_server import BUCKET, FaultyProxy, S3Server
from benchmarks.store_faults import orphans
from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import ConflictError, StoreUnavailableError, UsageError
from phrasemill.storage.store.locations import parse_store_url
from phrasemill_cli.locations import locate
from tests.corpora import synthetic_pairs, write
from tests.processes import finish, phrasemill, read_until, start
from tests.services import Part, Served, exported_pairs
from tests.workspaces import TempWorkspace, all_exports, read_files

ROWS = list(synthetic_pairs(60, words=30))
RUN = ["run", "corpus.tsv", "--pair", "en-fr", "--all", "-o", "-"]


@pytest.fixture(scope="module")
def s3_server():
    with S3Server() as server:
        yield server


@pytest.fixture
def s3(s3_server, monkeypatch, tmp_path):
    """Return a URL on a server that this process, and any new one, is set to use."""
    for name, value in s3_server.variables.items():
        monkeypatch.setenv(name, value)
    return f"s3://{BUCKET}/{tmp_path.name}"


@pytest.fixture(params=["folder", pytest.param("s3", marks=pytest.mark.s3)])
def store(request):
    return request.getfixturevalue("s3") if request.param == "s3" else str(Path("st").absolute())


def test_every_command_works_on_a_store_and_gives_the_same_bytes(store):
    write("corpus.tsv", ROWS)
    assert phrasemill(*RUN, "--store", store).stdout == phrasemill(*RUN, "-w", "local").stdout
    assert not Path("phrasemill-workspace/phrasemill.store").exists()
    expected = locate(Path("local")).read(all_exports)
    assert phrasemill("lookup", "s1").stdout == phrasemill("lookup", "s1", "-w", "local").stdout
    phrasemill("backup", "copy")
    phrasemill("rebuild")
    assert "No differences" in phrasemill("check").stdout
    for folder in ("phrasemill-workspace", "copy"):
        assert locate(Path(folder)).read(all_exports) == expected
    phrasemill("forget", "corpus")
    assert orphans(Path("phrasemill-workspace")) == set()


def test_a_workspace_moves_to_a_store_and_back(store):
    workspace = TempWorkspace().add(ROWS)
    expected, own = all_exports(workspace.local), workspace.folder / "phrasemill.store"
    for place in (store, str(own)):
        workspace.close()
        workspace.open(place)
        assert own.exists() == (place != store)
        assert (all_exports(workspace.local), workspace.local.check().differences) == (expected, [])
    assert "no longer used, and can be deleted" in workspace.notes[-1]


@pytest.mark.parametrize("is_old_store_gone", [False, True])
def test_an_incomplete_copy_of_a_store_is_completed_or_warned_of(is_old_store_gone):
    workspace = TempWorkspace(store=str(Path("st").absolute())).add(ROWS)
    workspace.close()
    shutil.copytree("st", copy := Path("copy").absolute())
    next(copy.glob("*/pairs/*")).unlink()
    next(copy.glob("*/index/*")).write_bytes(b"cut short")
    if is_old_store_gone:
        shutil.rmtree("st")
    workspace.open(str(copy))
    assert len(workspace.local.check().differences) == 2 * is_old_store_gone
    assert any("lacks 2 files" in note for note in workspace.notes) == is_old_store_gone


def test_check_does_not_take_an_outdated_copy_for_a_damaged_workspace():
    workspace = TempWorkspace(store=str(Path("st").absolute())).add(ROWS, "first")
    workspace.close()
    shutil.copytree(workspace.folder, "copy")
    workspace.open()
    workspace.local.forget("first")
    with pytest.raises(ConflictError, match="Another copy"):
        locate(Path("copy")).read(lambda copy: copy.check())


def test_forgetting_that_cannot_clear_up_says_that_the_corpus_is_forgotten():
    write("corpus.tsv", ROWS[:30])
    write("other.tsv", ROWS[30:])
    phrasemill(*RUN, "other.tsv")
    for file in Path("phrasemill-workspace/phrasemill.store/index").iterdir():
        file.unlink()
    assert "'other' is forgotten, but" in phrasemill("forget", "other", code=1).stderr


@pytest.mark.parametrize("is_copied_while_open", [False, True])
def test_a_copy_of_the_catalog_cannot_harm_the_workspace(is_copied_while_open):
    workspace = TempWorkspace(store=str(Path("st").absolute())).add(ROWS, "first")
    if not is_copied_while_open:
        workspace.close()
    shutil.copytree(workspace.folder, "copy")
    if not is_copied_while_open:
        workspace.open()
    expected = all_exports(workspace.add(ROWS[:5], "second").local)
    workspace.owner.collect_garbage()
    with pytest.raises(ConflictError, match="Another copy"), locate(Path("copy")).own() as copy:
        copy.rebuild(ConfigSpec())
    assert (all_exports(workspace.local), workspace.local.check().differences) == (expected, [])


def test_no_other_name_for_the_workspaces_own_store_makes_it_move_into_itself():
    workspace = TempWorkspace().add(ROWS)
    workspace.close()
    Path("link").symlink_to(workspace.folder)
    own = Path("link", "phrasemill.store").absolute()
    with pytest.raises(UsageError, match="cannot be inside"):
        workspace.open(str(own / "inner"))
    workspace.open(str(own))
    assert workspace.local.check().differences == []


def test_nothing_is_written_in_place_of_the_workspaces_own_store():
    workspace = TempWorkspace().add(ROWS)
    workspace.close()
    (own := workspace.folder / "phrasemill.store").rename("elsewhere")
    workspace.open()
    with pytest.raises(StoreUnavailableError, match="files are not there"):
        workspace.add(ROWS[:5], "more")
    assert not own.exists()


def test_a_store_that_is_not_mounted_is_not_taken_for_lost_files():
    workspace = TempWorkspace(store=str(Path("st").absolute())).add(ROWS)
    workspace.close()
    Path("st").rename("moved")
    with pytest.raises(StoreUnavailableError, match="Cannot use the store"):
        locate(workspace.folder).read(all_exports)
    workspace.open(str(Path("moved").absolute()))
    assert workspace.local.check().differences == []


@pytest.mark.parametrize(
    "text",
    ["s3://key:secret@bucket/x", "s3://b/x?secret=1", "https://secret/b", "s3://b/../secret"],
)
def test_a_bad_url_is_refused_without_being_repeated(text):
    with pytest.raises(UsageError, match="AWS_ACCESS_KEY_ID") as error:
        parse_store_url(text)
    assert "secret" not in str(error.value)


@pytest.mark.s3
@pytest.mark.parametrize(
    ("url", "variables", "cause"),
    [
        ("s3://no-such-bucket", {}, "no bucket named 'no-such-bucket'"),
        (f"s3://{BUCKET}", {"AWS_SECRET_ACCESS_KEY": "mistyped"}, "AWS_SECRET_ACCESS_KEY"),
    ],
)
def test_a_store_that_cannot_be_used_leaves_no_workspace(s3, url, variables, cause):
    write("corpus.tsv", ROWS)
    refusal = phrasemill(*RUN, "--store", url, env=variables, code=1).stderr
    assert (cause in refusal, "mistyped" in refusal) == (True, False)
    assert not Path("phrasemill-workspace").exists()


@pytest.mark.s3
def test_a_run_waits_for_a_store_that_fails_and_blames_no_pair(s3, s3_server):
    write("corpus.tsv", synthetic_pairs(4500))
    expected = phrasemill(*RUN, "-w", "local").stdout
    with FaultyProxy(s3_server) as proxy:
        process = start(*RUN, "-o", "table", "--store", s3, env=proxy.variables)
        read_until(process, "Learning")
        proxy.is_away = True
        read_until(process, "Waiting for it")
        proxy.is_away = False
        assert finish(process)[0] == 0
    assert Path("table").read_text() == expected
    assert orphans(Path("phrasemill-workspace")) == set()


@pytest.mark.s3
def test_workers_with_no_credentials_still_work_and_no_secret_is_passed_on(
    s3, s3_server, broker, redis_url
):
    wrong, redis = {"AWS_SECRET_ACCESS_KEY": "wrong"}, ["--redis", redis_url]
    with (
        broker.redis.monitor() as monitor,
        Served(*redis, "--store", s3, command="coordinator") as service,
        Part("worker", "aligner", *redis, env=wrong) as aligner,
        Part("worker", "extractor", *redis, env=wrong),
        Part("worker", "filter", *redis, env=wrong),
        Part("worker", "reducer", *redis, env=wrong),
    ):
        for part in (ROWS[:30], ROWS[30:]):
            service.client.add("c", part, wait=True)
        assert sorted(exported_pairs(service.client).elements()) == sorted(ROWS)
        broker.redis.echo("the end")
        traffic = b""
        while b"the end" not in traffic:
            traffic += monitor.connection.read_response(disable_decoding=True)
    kept = [traffic, service.log.read_bytes(), aligner.log.read_bytes()]
    kept += read_files(Path("phrasemill-workspace")).values()
    assert s3.encode() in traffic
    assert not any(s3_server.variables["AWS_SECRET_ACCESS_KEY"].encode() in data for data in kept)
