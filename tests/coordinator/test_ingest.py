"""Checks that pairs are stored once, or not at all, when something fails on the way."""

import shutil

import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.api.ingest.upload_messages import UploadPart
from phrasemill.errors import ConflictError, DiskFullError, LostUploadError, StorageError
from phrasemill.formats.pairs import Pair
from phrasemill.storage import metadata
from phrasemill_coordinator.catalog.inputs import new_batches
from phrasemill_coordinator.ingest.posts import PositionChange, Post, Posts
from phrasemill_coordinator.ingest.redis_list import LIST, READER, WORKSPACE, RedisList
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live import live_workspace
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.scheduling.priorities import new_tasks
from tests.workspaces import TempWorkspace

ITEM = '{"source": "a", "target": "b"}'
PAIRS = [Pair(1, "a", "b")]


@pytest.fixture
def workspace():
    return TempWorkspace()


@pytest.fixture
def live(workspace):
    return LiveWorkspace(workspace.database, 1000)


@pytest.fixture
def other_live():
    workspace = TempWorkspace()
    yield LiveWorkspace(workspace.database, 1000)
    workspace.close()


def crash_reader(live, broker, *, is_stored):
    """Make a reader die after it has claimed items, and then let its lease run out."""

    class DyingPosts(Posts):
        def accept(self, *posts):
            if is_stored:
                super().accept(*posts)
            raise SystemExit

    with pytest.raises(SystemExit):
        RedisList(broker, live, DyingPosts(live)).consume(1)
    broker.redis.delete(READER)


@pytest.mark.parametrize("is_stored", [True, False])
def test_items_claimed_before_a_crash_count_once(workspace, live, broker, is_stored):
    broker.redis.rpush(LIST, ITEM, ITEM)
    crash_reader(live, broker, is_stored=is_stored)
    broker.redis.rpush(LIST, ITEM)
    assert RedisList(broker, live, Posts(live)).consume(1) == (1 if is_stored else 3)
    assert (workspace.local.status().pairs, broker.redis.llen(LIST)) == (3, 0)


def test_another_workspace_does_not_take_items_claimed_before_a_crash(live, other_live, broker):
    broker.redis.rpush(LIST, ITEM)
    crash_reader(live, broker, is_stored=True)
    broker.redis.delete(WORKSPACE)

    with pytest.raises(ConflictError, match="Another workspace was stopped"):
        RedisList(broker, other_live, Posts(other_live)).consume(1)
    assert broker.redis.llen(LIST) == 1


def test_the_list_stays_with_a_workspace_that_pauses_but_not_with_one_that_stops(
    live, other_live, broker
):
    first, second = (RedisList(broker, owner, Posts(owner)) for owner in (live, other_live))
    first.consume(0.01)
    broker.redis.delete(READER)
    broker.redis.rpush(LIST, ITEM)
    with pytest.raises(ConflictError, match=f"delete the key {WORKSPACE}"):
        second.consume(0.01)
    second.release()
    assert first.consume(1) == 1
    first.release()
    broker.redis.rpush(LIST, ITEM)
    assert second.consume(1) == 1


def test_a_second_reader_leaves_the_list_alone_even_when_the_first_has_gone(
    live, other_live, broker
):
    first, second = (RedisList(broker, owner, Posts(owner)) for owner in (live, other_live))
    for reader in (first, second, first, second):
        reader.consume(0.01)
    first.release()
    broker.redis.rpush(LIST, ITEM)
    assert (second.consume(0.01), RedisList(broker, live, Posts(live)).consume(1)) == (0, 1)


def test_an_item_pushed_after_a_flush_is_not_taken_for_one_that_was_stored(live, broker):
    class FlushingPosts(Posts):
        def accept(self, *posts):
            broker.redis.flushall()
            broker.redis.rpush(LIST, ITEM)
            return super().accept(*posts)

    broker.redis.rpush(LIST, ITEM)
    RedisList(broker, live, FlushingPosts(live)).consume(1)
    assert broker.redis.llen(LIST) == 1


def test_after_a_restart_an_upload_is_known_to_be_whole_or_lost(workspace, live):
    uploads = Uploads(live, workspace.local.reducers)
    finished, unfinished = (
        uploads.begin([InputSpec("c", "f", "digest", Mode.APPEND)]).upload for _ in range(2)
    )
    for token in (finished, unfinished):
        uploads.add(token, 0, 0, UploadPart(file="f", pairs=PAIRS))
    assert uploads.finish(finished) == Uploads(live, workspace.local.reducers).finish(finished)
    with pytest.raises(LostUploadError):
        Uploads(live, workspace.local.reducers).finish(unfinished)


def test_after_a_rebuild_a_repeated_post_names_batches_that_have_its_pairs(workspace, live):
    posts = Posts(live)
    post = Post("c", "posts", PAIRS, key="k")
    posts.accept(Post("gone", "posts", PAIRS))
    assert posts.accept(post)[0].batches == (1, 1)
    live.forget("gone")
    workspace.local.rebuild(ConfigSpec())
    rebuilt = LiveWorkspace(workspace.database, 1000)
    first, last = Posts(rebuilt).accept(post)[0].batches
    assert [first <= batch.batch <= last for batch in workspace.batches()] == [True]


def test_with_a_full_disk_an_item_stays_in_the_list(workspace, live, broker, monkeypatch):
    reader = RedisList(broker, live, Posts(live))
    broker.redis.rpush(LIST, ITEM)
    with monkeypatch.context() as patch:
        patch.setattr(live_workspace, "RESERVE_BYTES", 2 * shutil.disk_usage(".").total)
        patch.setattr(live_workspace, "RESERVE_SHARE", 2)
        with pytest.raises(DiskFullError, match="Nothing was stored"):
            reader.consume(1)
    assert (workspace.local.status().pairs, broker.redis.llen(LIST)) == (0, 1)
    assert reader.consume(1) == workspace.local.status().pairs == 1


def test_two_followers_of_one_file_cannot_both_send_its_lines(workspace, live):
    posts = Posts(live)
    post = Post("c", "log", PAIRS, move=PositionChange(metadata.position("c", "log"), None, [4]))
    posts.accept(post)
    with pytest.raises(ConflictError, match="Something else is reading log"):
        posts.accept(post)
    assert workspace.local.status().pairs == 1
    live.forget("c")
    with pytest.raises(ConflictError, match="'c' was forgotten"):
        posts.accept(post._replace(move=post.move._replace(before=[4])))


def test_one_file_sent_twice_at_once_is_stored_once(workspace, live):
    uploads = Uploads(live, workspace.local.reducers)
    tokens = [uploads.begin([InputSpec("c", "f", "digest", Mode.NEW)]).upload for _ in range(2)]
    for token in tokens:
        uploads.add(token, 0, 0, UploadPart(file="f", pairs=PAIRS))
    assert workspace.local.status().corpora == []
    assert [uploads.finish(token).accepted for token in tokens] == [1, 0]
    assert workspace.local.status().pairs == 1


def test_a_batch_that_is_set_aside_with_no_poison_pair_is_done_again(workspace, live):
    def pending_tasks():
        with workspace.database.transaction() as catalog:
            return new_tasks(catalog, 9)

    Posts(live).accept(Post("c", "posts", PAIRS))
    new_batches.seal_all(live.database)
    assert live.reject_poison_pairs(pending_tasks()[0].task, {}, (), 1) == []
    assert [scheduled.task.batch for scheduled in pending_tasks()] == [0]


def test_any_failure_of_the_disk_is_remembered_until_a_write_works(live):
    with pytest.raises(StorageError), live.write_transaction() as catalog:
        catalog.execute("ATTACH 'no/such/folder' AS other")
    assert "last write to the workspace failed" in live.write_error
    Posts(live).accept(Post("c", "posts", PAIRS))
    assert live.write_error is None
