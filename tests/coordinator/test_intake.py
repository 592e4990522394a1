"""Pairs are taken once, or not at all, when something fails on the way."""

import shutil

import pytest

from phrasemill.errors import ConflictError, DiskFullError, StorageError
from phrasemill.formats.pairs import Pair
from phrasemill.offers import Mode, Offer
from phrasemill_coordinator.live import books as books_module
from phrasemill_coordinator.live.books import Books
from phrasemill_coordinator.live.posts import Move, Post, Posts
from phrasemill_coordinator.live.redis_list import LIST, RedisList
from phrasemill_coordinator.live.uploads import Uploads
from phrasemill_coordinator.store.corpora import position_fact
from tests.workspaces import Bench

ITEM = '{"source": "a", "target": "b"}'
PAIRS = [Pair(1, "a", "b")]


@pytest.fixture
def bench():
    return Bench()


@pytest.fixture
def books(bench):
    return Books(bench.database, 1000)


def test_items_stored_just_before_a_crash_leave_the_list_without_counting_again(
    bench, books, broker
):
    def crash(items):
        raise SystemExit

    broker.redis.rpush(LIST, ITEM, ITEM)
    dying = RedisList(broker, books, Posts(books))
    dying._release = crash
    with pytest.raises(SystemExit):
        dying.take(1)
    broker.redis.rpush(LIST, ITEM)
    assert RedisList(broker, books, Posts(books)).take(1) == 1
    assert (bench.answers.status().pairs, broker.redis.llen(LIST)) == (3, 0)


def test_with_a_full_disk_an_item_stays_in_the_list(bench, books, broker, monkeypatch):
    reader = RedisList(broker, books, Posts(books))
    broker.redis.rpush(LIST, ITEM)
    with monkeypatch.context() as patch:
        patch.setattr(books_module, "RESERVE_BYTES", 2 * shutil.disk_usage(".").total)
        patch.setattr(books_module, "RESERVE_SHARE", 2)
        with pytest.raises(DiskFullError, match="Nothing was stored"):
            reader.take(1)
    assert (bench.answers.status().pairs, broker.redis.llen(LIST)) == (0, 1)
    assert reader.take(1) == bench.answers.status().pairs == 1


def test_two_followers_of_one_file_cannot_both_send_its_lines(bench, books):
    posts, post = (
        Posts(books),
        Post("c", "log", PAIRS, move=Move(position_fact("c", "log"), None, [4])),
    )
    posts.take(post)
    with pytest.raises(ConflictError, match="Something else is reading log"):
        posts.take(post)
    assert bench.answers.status().pairs == 1
    books.forget("c")
    with pytest.raises(ConflictError, match="'c' was forgotten"):
        posts.take(post._replace(move=post.move._replace(before=[4])))


def test_one_file_sent_twice_at_once_is_stored_once(bench, books):
    uploads = Uploads(books)
    tokens = [uploads.begin([Offer("c", "f", "digest", Mode.NEW)]).upload for _ in range(2)]
    for token in tokens:
        uploads.add(token, 0, 0, PAIRS)
    assert bench.answers.status().corpora == []
    assert [uploads.finish(token).accepted for token in tokens] == [1, 0]
    assert bench.answers.status().pairs == 1


def test_any_failure_of_the_disk_is_remembered_until_a_write_works(books):
    with pytest.raises(StorageError), books.writing() as store:
        store.run("COPY facts TO 'no/such/folder'")
    assert "last write to the workspace failed" in books.trouble
    Posts(books).take(Post("c", "posts", PAIRS))
    assert books.trouble is None
