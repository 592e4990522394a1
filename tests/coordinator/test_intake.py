"""Pairs are taken once, or not at all, when something fails on the way."""

import shutil

import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill.api.ingest.upload_messages import UploadPart
from phrasemill.errors import ConflictError, DiskFullError, LostUploadError, StorageError
from phrasemill.formats.pairs import Pair
from phrasemill.storage import metadata
from phrasemill_coordinator.ingest.posts import Move, Post, Posts
from phrasemill_coordinator.ingest.redis_list import HOME, LIST, READER, RedisList
from phrasemill_coordinator.ingest.uploads import Uploads
from phrasemill_coordinator.live import live_workspace as books_module
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.scheduling.priorities import new_tasks
from tests.workspaces import Bench

ITEM = '{"source": "a", "target": "b"}'
PAIRS = [Pair(1, "a", "b")]


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def books(bench):
    return LiveWorkspace(bench.database, 1000)


@pytest.fixture
def other():
    bench = Bench()
    yield LiveWorkspace(bench.database, 1000)
    bench.close()


def crash(books, broker, *, is_stored):
    """A reader that dies with a claim. Its lease then runs out."""

    class Dying(Posts):
        def take(self, *posts):
            if is_stored:
                super().take(*posts)
            raise SystemExit

    with pytest.raises(SystemExit):
        RedisList(broker, books, Dying(books)).take(1)
    broker.redis.delete(READER)


@pytest.mark.parametrize("is_stored", [True, False])
def test_items_in_hand_at_a_crash_count_once(bench, books, broker, is_stored):
    broker.redis.rpush(LIST, ITEM, ITEM)
    crash(books, broker, is_stored=is_stored)
    broker.redis.rpush(LIST, ITEM)
    assert RedisList(broker, books, Posts(books)).take(1) == (1 if is_stored else 3)
    assert (bench.workspace.status().pairs, broker.redis.llen(LIST)) == (3, 0)


def test_another_workspace_does_not_take_items_that_were_in_hand_at_a_crash(books, other, broker):
    broker.redis.rpush(LIST, ITEM)
    crash(books, broker, is_stored=True)
    broker.redis.delete(HOME)

    with pytest.raises(ConflictError, match="Another workspace was stopped"):
        RedisList(broker, other, Posts(other)).take(1)
    assert broker.redis.llen(LIST) == 1


def test_the_list_stays_with_a_workspace_that_pauses_but_not_with_one_that_stops(
    books, other, broker
):

    first, second = (RedisList(broker, one, Posts(one)) for one in (books, other))
    first.take(0.01)
    broker.redis.delete(READER)
    broker.redis.rpush(LIST, ITEM)
    with pytest.raises(ConflictError, match=f"delete the key {HOME}"):
        second.take(0.01)
    second.let_go()
    assert first.take(1) == 1
    first.let_go()
    broker.redis.rpush(LIST, ITEM)
    assert second.take(1) == 1


def test_a_second_reader_leaves_the_list_alone_even_when_the_first_has_gone(books, other, broker):

    first, second = (RedisList(broker, one, Posts(one)) for one in (books, other))
    for reader in (first, second, first, second):
        reader.take(0.01)
    first.let_go()
    broker.redis.rpush(LIST, ITEM)
    assert (second.take(0.01), RedisList(broker, books, Posts(books)).take(1)) == (0, 1)


def test_an_item_pushed_after_a_flush_is_not_taken_for_one_that_was_stored(books, broker):
    class Flushed(Posts):
        def take(self, *posts):
            broker.redis.flushall()
            broker.redis.rpush(LIST, ITEM)
            return super().take(*posts)

    broker.redis.rpush(LIST, ITEM)
    RedisList(broker, books, Flushed(books)).take(1)
    assert broker.redis.llen(LIST) == 1


def test_after_a_restart_an_upload_is_known_to_be_whole_or_lost(books):
    uploads = Uploads(books)
    whole, cut = (
        uploads.begin([InputSpec("c", "f", "digest", Mode.APPEND)]).upload for _ in range(2)
    )
    for token in (whole, cut):
        uploads.add(token, 0, 0, UploadPart(file="f", pairs=PAIRS))
    assert uploads.finish(whole) == Uploads(books).finish(whole)
    with pytest.raises(LostUploadError):
        Uploads(books).finish(cut)


def test_after_a_rebuild_a_repeated_post_names_batches_that_have_its_pairs(bench, books):
    posts, post = Posts(books), Post("c", "posts", PAIRS, key="k")
    posts.take(Post("gone", "posts", PAIRS))
    assert posts.take(post)[0].batches == (1, 1)
    books.forget("gone")
    bench.workspace.rebuild(ConfigSpec())
    rebuilt = LiveWorkspace(bench.database, 1000)
    assert Posts(rebuilt).take(post)[0].batches == (0, 0)


def test_with_a_full_disk_an_item_stays_in_the_list(bench, books, broker, monkeypatch):
    reader = RedisList(broker, books, Posts(books))
    broker.redis.rpush(LIST, ITEM)
    with monkeypatch.context() as patch:
        patch.setattr(books_module, "RESERVE_BYTES", 2 * shutil.disk_usage(".").total)
        patch.setattr(books_module, "RESERVE_SHARE", 2)
        with pytest.raises(DiskFullError, match="Nothing was stored"):
            reader.take(1)
    assert (bench.workspace.status().pairs, broker.redis.llen(LIST)) == (0, 1)
    assert reader.take(1) == bench.workspace.status().pairs == 1


def test_two_followers_of_one_file_cannot_both_send_its_lines(bench, books):
    posts, post = (
        Posts(books),
        Post("c", "log", PAIRS, move=Move(metadata.position("c", "log"), None, [4])),
    )
    posts.take(post)
    with pytest.raises(ConflictError, match="Something else is reading log"):
        posts.take(post)
    assert bench.workspace.status().pairs == 1
    books.forget("c")
    with pytest.raises(ConflictError, match="'c' was forgotten"):
        posts.take(post._replace(move=post.move._replace(before=[4])))


def test_one_file_sent_twice_at_once_is_stored_once(bench, books):
    uploads = Uploads(books)
    tokens = [uploads.begin([InputSpec("c", "f", "digest", Mode.NEW)]).upload for _ in range(2)]
    for token in tokens:
        uploads.add(token, 0, 0, UploadPart(file="f", pairs=PAIRS))
    assert bench.workspace.status().corpora == []
    assert [uploads.finish(token).accepted for token in tokens] == [1, 0]
    assert bench.workspace.status().pairs == 1


def test_a_batch_that_is_set_aside_with_no_guilty_pair_is_done_again(bench, books):
    def jobs():
        with bench.database.transaction() as store:
            return new_tasks(store, 9)

    Posts(books).take(Post("c", "posts", PAIRS))
    assert books.reject_poison_pairs(jobs()[0].task, {}, ()) == []
    assert [job.task.batch for job in jobs()] == [0]


def test_any_failure_of_the_disk_is_remembered_until_a_write_works(books):
    with pytest.raises(StorageError), books.writing() as store:
        store.execute("COPY facts TO 'no/such/folder'")
    assert "last write to the workspace failed" in books.write_error
    Posts(books).take(Post("c", "posts", PAIRS))
    assert books.write_error is None
