"""Tests of reading JSON and msgpack one value at a time, against the libraries' own decoding."""

import json

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

from phrasemill.api.ingest import body_fields
from phrasemill.api.ingest.body_fields import read_fields
from phrasemill.api.ingest.body_scanners import JsonScanner, MalformedError, MsgpackScanner
from phrasemill.api.ingest.posted_pairs import PairList
from phrasemill.errors import UsageError

TEXT = st.text('a猫"\\[]{},: \n')
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-99, 99) | st.floats(-9, 9) | TEXT,
    lambda values: st.lists(values, max_size=3) | st.dictionaries(TEXT, values, max_size=3),
    max_leaves=12,
)
DOCUMENTS = st.fixed_dictionaries({"items": st.lists(VALUES, max_size=4), "other": VALUES})


class Document(BaseModel):
    items: list[object]


@given(DOCUMENTS, st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32-be"]), st.booleans())
def test_a_document_is_read_as_the_libraries_read_it(document, encoding, is_indented):
    text = json.dumps(document, indent=1 if is_indented else None, ensure_ascii=is_indented)
    assert read_fields(JsonScanner(text.encode(encoding)), Document) == document
    assert read_fields(MsgpackScanner(msgpack.packb(document)), Document) == document


@pytest.mark.parametrize(
    ("scanner", "encode", "decode"),
    [
        (JsonScanner, lambda document: json.dumps(document).encode(), json.loads),
        (MsgpackScanner, msgpack.packb, msgpack.unpackb),
    ],
    ids=["json", "msgpack"],
)
@given(DOCUMENTS, st.sampled_from([b"", b",", b'"', b"]", b"}", b"\\", b"\xc1", b"\xff"]))
def test_damage_is_found_wherever_the_libraries_find_it(scanner, encode, decode, document, byte):
    whole = encode(document)
    for position in range(1, len(whole) + 1):
        damaged = whole[:position] + byte + whole[position + 1 :]
        try:
            expected = decode(damaged)
        except ValueError as error:
            if "not allowed for map key" not in str(error):  # Such a key is one more unknown field.
                with pytest.raises(MalformedError):
                    read_fields(scanner(damaged), Document)
        else:
            assert repr(read_fields(scanner(damaged), Document)) == repr(expected)


def test_only_the_first_wrong_item_is_named():
    body = b'{"pairs": [{"source": "a", "target": "b"}, {"source": "a"}, {}, this is never read'
    with pytest.raises(UsageError, match=r"^pairs.1.target: Field required.$"):
        read_fields(JsonScanner(body), PairList)


def test_a_list_may_have_as_many_items_as_the_memory_budget_allows(monkeypatch):
    monkeypatch.setattr(body_fields, "budget", lambda: 3 * 4096)
    assert read_fields(JsonScanner(b'{"items": [1, 2, 3]}'), Document) == {"items": [1, 2, 3]}
    with pytest.raises(UsageError, match="items: it has over 3 items.*send fewer"):
        read_fields(JsonScanner(b'{"items": [1, 2, 3, 4]}'), Document)
