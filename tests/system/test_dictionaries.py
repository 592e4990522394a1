"""Tests of dictionaries and the cascade in a workspace, whose workers get them through Redis."""

from pathlib import Path

import pytest

from tests.corpora import synthetic_pairs, write
from tests.processes import as_json, phrasemill
from tests.services import Served

# Nothing but a dictionary could tell that these words cross.
PAIR, CROSSED = ("s1 gato perro", "t1 dog cat"), "0-0 1-2 2-1"
NEW_WORKSPACE = ["--pair", "en-fr", "--tokenized"]


@pytest.fixture(autouse=True)
def _files(_in_temporary_folder):
    write("corpus", [*synthetic_pairs(150), PAIR])
    write("words", [("cat", "gato"), ("dog", "perro")])


def last_links(*command):
    phrasemill(*command)
    return phrasemill("export", "--format", "links").stdout.splitlines()[-1].split("\t")[2]


def test_a_dictionary_added_later_realigns_and_is_kept_until_it_is_dropped():
    assert last_links("run", "corpus", *NEW_WORKSPACE) != CROSSED
    assert last_links("run", "--dictionary", "words") == CROSSED
    assert as_json("status")["dictionaries"] == ["words"]
    Path("words").unlink()
    assert last_links("rebuild") == CROSSED
    assert "No differences" in phrasemill("check").stdout
    assert last_links("rebuild", "--no-dictionary") != CROSSED
    assert as_json("status")["dictionaries"] == []


def test_the_cascade_from_a_settings_file():
    Path("phrasemill.toml").write_text('aligner = "cascade"\ndictionary = ["words"]\n')
    assert last_links("run", "corpus", *NEW_WORKSPACE) == CROSSED
    assert "No differences" in phrasemill("check").stdout
    assert last_links("rebuild", "--strategies", "dictionary") == "1-2 2-1"


def test_run_warns_of_a_dictionary_that_matches_nothing():
    write("other", [("Hund", "dog")])
    result = phrasemill(
        "run", "corpus", *NEW_WORKSPACE, "--dictionary", "other", "--dictionary", "words"
    )
    assert [line.split()[1] for line in result.stderr.splitlines() if "nothing" in line] == [
        "other"
    ]


def test_a_service_sends_its_dictionary_again_after_a_flush(redis_server, broker):
    write("other", [("Hund", "dog")])
    flags = ["--dictionary", "words", "--dictionary", "other"]
    with Served("--tokenized", "--redis", redis_server.url, *flags) as service:
        broker.redis.flushall()
        service.client.add("posted", [*synthetic_pairs(150), PAIR], wait=True)
        assert service.export("links")[-1].split("\t")[2] == CROSSED
        service.wait_for("other matches nothing")
        assert phrasemill("align", "--model", "phrasemill-workspace", "corpus").stdout.endswith(
            f"{CROSSED}\n"
        )
