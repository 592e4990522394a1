"""The files of a workspace, and the tables in its catalog."""

# Raise this, and add a migration, whenever a released workspace would be read differently.
FORMAT = 2

CATALOG_FILE = "phrasemill.sqlite"
# The store, unless `--store` names another.
STORE_FOLDER = "phrasemill.store"
# What searches make for themselves. It is no part of the format, and may be deleted.
CACHE_FOLDER = "phrasemill.cache"
# Outside the catalog, so that a later format is recognised without opening anything.
FORMAT_FILE = "phrasemill.format"
# Locked by the one process that may write, and holds the path of that process's socket.
OWNER_FILE = "phrasemill.owner"
# All of a workspace of format 1.
FORMAT_1_FILE = "phrasemill.duckdb"

# In place of a batch's corpus, when many small corpora have pairs in it.
SHARED = ""

_WHAT_USERS_GAVE = """
-- Single values, as JSON. metadata.py has their names.
CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID;
-- The next number of each sequence, and totals that triggers keep.
CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER DEFAULT 0) WITHOUT ROWID;
INSERT INTO counters (name) VALUES
    ('inputs'), ('batches'), ('revisions'), ('table_changes'),
    ('stored_bytes'), ('searchable_pairs'), ('unparsed_pairs');

-- A file, or a stream of posts. One that is not yet admitted is still arriving, and counts nowhere.
CREATE TABLE inputs (
    input INTEGER PRIMARY KEY, corpus TEXT, file TEXT, digest TEXT, upload TEXT, admitted INTEGER,
    pairs INTEGER DEFAULT 0, rejects INTEGER DEFAULT 0
);
CREATE INDEX inputs_by_corpus ON inputs (corpus, file);
CREATE INDEX inputs_by_upload ON inputs (upload);
-- With `is_pair`, the text is a whole pair, which other settings might accept.
CREATE TABLE rejects (
    input INTEGER, file TEXT, line INTEGER, reason TEXT, text TEXT, is_pair INTEGER, unit TEXT
);
CREATE INDEX rejects_by_input ON rejects (input);
-- Posted pairs, as msgpack, until their batch is sealed and they move to the store.
CREATE TABLE inbox (batch INTEGER, input INTEGER, pairs BLOB);
CREATE INDEX inbox_by_batch ON inbox (batch);
-- The reply to each post that had an Idempotency-Key.
CREATE TABLE receipts (
    key INTEGER PRIMARY KEY, corpus TEXT, digest INTEGER, reply TEXT, received REAL
);
CREATE INDEX receipts_by_corpus ON receipts (corpus);
-- The documents that an input's pairs were found in. The source is side 0.
CREATE TABLE documents (input INTEGER, side INTEGER, name TEXT, path TEXT);
-- The files of an input of monolingual text. It comes as the target, until a rebuild turns it.
CREATE TABLE monolingual (
    input INTEGER, part INTEGER, side INTEGER, sentences INTEGER, characters INTEGER, path TEXT,
    PRIMARY KEY (input, part)
) WITHOUT ROWID;

-- Dictionaries, chunkers, segmenters and taggers of names, each with the SHA-256 of its data.
CREATE TABLE resources (kind TEXT, name TEXT, digest TEXT, data BLOB, PRIMARY KEY (kind, name));

-- The verdicts in force, by text. `verdicts.py` makes the two keys from that.
CREATE TABLE verdicts (
    source_key INTEGER, target_key INTEGER, source TEXT, target TEXT, verdict TEXT,
    author TEXT, given REAL, PRIMARY KEY (source_key, target_key)
);
-- Every change of a verdict, in order.
CREATE TABLE verdict_history (source TEXT, target TEXT, verdict TEXT, author TEXT, given REAL);
"""

_BATCHES = """
CREATE TABLE batches (
    batch INTEGER PRIMARY KEY,
    corpus TEXT,                -- NULL until its inputs are admitted. See SHARED.
    pairs INTEGER,              -- In its slices.
    stored_pairs INTEGER,       -- In its files, which is more while they have forgotten pairs.
    load REAL,                  -- Its share of what a batch may hold.
    given_links INTEGER,
    given_trees INTEGER,
    both_trees INTEGER DEFAULT 0,  -- Whether any one pair has two trees, given or parsed.
    received REAL,
    pairs_at_alignment INTEGER DEFAULT 0,  -- The pairs behind the model in its last alignment.
    revision INTEGER,           -- Of its links and occurrences; NULL until it is searchable.
    occurrences INTEGER DEFAULT 0,
    has_labels INTEGER DEFAULT 0,
    unparsed INTEGER DEFAULT 0, -- Its pairs that lacked a tree when those were made.
    scored_by INTEGER,          -- The id of the filter that scored them.
    finished REAL,              -- When it first became searchable.
    segment INTEGER             -- Of the index. A searchable batch with none is in the tail.
);
-- So that no regular query has to read every batch.
CREATE INDEX batches_by_corpus ON batches (corpus);
CREATE INDEX batches_pending ON batches (corpus, batch, load) WHERE revision IS NULL;
CREATE INDEX batches_with_forgotten_pairs ON batches (batch) WHERE pairs < stored_pairs;
CREATE INDEX batches_with_labels ON batches (batch) WHERE has_labels;
CREATE INDEX batches_by_load ON batches (load);
CREATE INDEX batches_by_age ON batches (pairs_at_alignment);
CREATE INDEX batches_by_filter ON batches (scored_by);
CREATE INDEX batches_by_segment ON batches (segment) WHERE revision IS NOT NULL;

-- Consecutive pairs of a batch that came from one input.
CREATE TABLE slices (
    batch INTEGER, start INTEGER, pairs INTEGER, input INTEGER, PRIMARY KEY (batch, start)
) WITHOUT ROWID;
CREATE INDEX slices_by_input ON slices (input);

-- The ledger: every task that is not yet committed.
CREATE TABLE tasks (
    batch INTEGER, revision INTEGER, operation TEXT, PRIMARY KEY (batch, revision)
) WITHOUT ROWID;
-- The syntactic labels that occurrences have.
CREATE TABLE labels (name TEXT PRIMARY KEY) WITHOUT ROWID;
"""

_MANIFEST = """
-- The files in the store. One that no row of another table holds is garbage.
CREATE TABLE files (
    path TEXT PRIMARY KEY, size INTEGER, checksum INTEGER, holders INTEGER DEFAULT 0
) WITHOUT ROWID;
CREATE INDEX garbage ON files (path) WHERE holders = 0;

CREATE TABLE batch_files (
    batch INTEGER, kind TEXT, path TEXT, PRIMARY KEY (batch, kind)
) WITHOUT ROWID;

-- Each layer of counts is the sum of its parts, each times its sign. A layer may be any table of
-- counts that batches add up to. `capped_path` has at most `cap` of the part's `counts`.
CREATE TABLE model_parts (
    part INTEGER PRIMARY KEY AUTOINCREMENT, layer TEXT, sign INTEGER, path TEXT,
    counts INTEGER DEFAULT 0, cap INTEGER, capped_path TEXT
);
CREATE INDEX model_parts_by_path ON model_parts (path);

CREATE TABLE index_segments (
    segment INTEGER PRIMARY KEY AUTOINCREMENT, occurrences INTEGER, masked INTEGER DEFAULT 0
);
-- A file has the phrases of one side, from the spelling hash `low` up to the next file's.
CREATE TABLE index_files (
    segment INTEGER, side TEXT, low INTEGER, path TEXT, PRIMARY KEY (segment, side, low)
) WITHOUT ROWID;
-- The positions, from `start` up to `stop`, whose occurrences in a segment no longer count.
CREATE TABLE index_masks (
    mask INTEGER PRIMARY KEY AUTOINCREMENT, segment INTEGER, start INTEGER, stop INTEGER
);

-- For other programs. See docs/open-data.md.
CREATE VIEW live_files AS
SELECT kind, batch, corpus, path, size, checksum,
       coalesce((SELECT json_extract(value, '$') FROM metadata WHERE name = 'store'),
                'phrasemill.store') || '/' || path AS url
FROM batch_files JOIN batches USING (batch) JOIN files USING (path) WHERE revision IS NOT NULL;
"""


def _total(table: str, columns: str, update: str) -> str:
    """Return the triggers that keep a total in step with some columns of a table.

    In the statement `update`, `{row}` stands for a row and `{sign}` for whether it comes or goes.
    """
    add, take = update.format(row="NEW", sign="+"), update.format(row="OLD", sign="-")
    events = {"INSERT": add, "DELETE": take, f"UPDATE OF {columns}": f"{add}; {take}"}
    return "".join(
        f'CREATE TRIGGER "{event} {table} ({columns})" AFTER {event} ON {table} BEGIN {body}; END;'
        for event, body in events.items()
    )


_HOLDERS = [
    ("documents", "path"),
    ("monolingual", "path"),
    ("batch_files", "path"),
    ("model_parts", "path"),
    ("model_parts", "capped_path"),
    ("index_files", "path"),
]
_HOLD = "UPDATE files SET holders = holders {{sign}} 1 WHERE path = {{row}}.{}"
_COUNT = "UPDATE counters SET value = value {{sign}} {{row}}.{} WHERE name = '{}'"
_IF_SEARCHABLE = " AND {row}.revision IS NOT NULL"
_OF_INPUT = " WHERE input = {row}.input"

_TRIGGERS = [
    *(_total(table, column, _HOLD.format(column)) for table, column in _HOLDERS),
    _total("files", "size", _COUNT.format("size", "stored_bytes")),
    _total(
        "batches", "pairs, revision", _COUNT.format("pairs", "searchable_pairs") + _IF_SEARCHABLE
    ),
    _total("batches", "unparsed", _COUNT.format("unparsed", "unparsed_pairs")),
    _total(
        "slices", "pairs, input", "UPDATE inputs SET pairs = pairs {sign} {row}.pairs" + _OF_INPUT
    ),
    _total("rejects", "input", "UPDATE inputs SET rejects = rejects {sign} 1" + _OF_INPUT),
]

TABLES = "".join([_WHAT_USERS_GAVE, _BATCHES, _MANIFEST, *_TRIGGERS])
