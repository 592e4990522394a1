"""The files of a workspace, and the tables in its database.

None has a key or an index: DuckDB keeps those in memory, and its own minimum and maximum values for
each block already find a batch, whose rows are appended together.
"""

# Raise this, and add a migration, whenever a released workspace would be read differently.
FORMAT = 1

DATABASE_FILE = "phrasemill.duckdb"
# Outside the database, so that a later format is recognised without opening anything.
FORMAT_FILE = "phrasemill.format"
# Locked by the one process that may write, and holds the path of that process's socket.
OWNER_FILE = "phrasemill.owner"

COUNTERS = ("inputs", "batches", "revisions")

# Left to choose, DuckDB tries every method on every block.
_RLE, _RAW = "USING COMPRESSION rle", "USING COMPRESSION uncompressed"

TABLES = f"""
-- Single values, as JSON. metadata.py has their names.
CREATE TABLE facts (name VARCHAR, value VARCHAR);
CREATE TABLE counters (name VARCHAR, next BIGINT);

-- A file, or a stream of posts. One that is not yet admitted is still arriving, and counts nowhere.
CREATE TABLE inputs (
    input BIGINT, corpus VARCHAR, file VARCHAR, digest VARCHAR, upload VARCHAR, admitted BOOLEAN
);
CREATE TABLE pairs (
    batch BIGINT, pair USMALLINT, input BIGINT, line BIGINT,
    source VARCHAR, target VARCHAR, links VARCHAR,
    source_tree VARCHAR, target_tree VARCHAR  -- As `phrasemill.trees.tree` packs them.
);
-- With `is_pair`, the text is a whole pair, which other settings might accept.
CREATE TABLE rejects (
    input BIGINT, file VARCHAR, line BIGINT, reason VARCHAR, text VARCHAR, is_pair BOOLEAN
);
-- The reply to each post that had an Idempotency-Key.
CREATE TABLE receipts (key BIGINT, corpus VARCHAR, digest BIGINT, reply VARCHAR, received DOUBLE);

-- The dictionaries and thesauri, each as a blob. See blobs.py.
CREATE TABLE wordbooks (name VARCHAR, piece INTEGER, data BLOB);
-- The chunkers' files, in the same way. The source is side 0.
CREATE TABLE chunkers (side UTINYINT, piece INTEGER, data BLOB);

-- People's verdicts, by text. `verdicts.py` makes the key from that.
CREATE TABLE verdicts (key UBIGINT, source VARCHAR, target VARCHAR, verdict VARCHAR);

-- Everything from here on can be made again from the tables above.
CREATE TABLE batches (
    batch BIGINT, input BIGINT,
    corpus VARCHAR,     -- NULL until its input is admitted.
    pairs INTEGER,
    load DOUBLE,        -- Its share of what a batch may hold.
    given_links BOOLEAN,
    received DOUBLE,
    aligned_at BIGINT,  -- The pairs behind the model in its last alignment.
    revision BIGINT,    -- Of its links and occurrences; NULL until it is searchable.
    unparsed INTEGER,   -- Its pairs that lacked a tree when those were made.
    scored_by BIGINT,   -- The id of the filter that scored them.
    finished DOUBLE     -- When it first became searchable.
);

-- The ledger: every task that is not yet committed.
CREATE TABLE tasks (batch BIGINT, revision BIGINT, step VARCHAR);

-- The pairs, tokenized and parsed once.
CREATE TABLE sentences (
    batch BIGINT, pair USMALLINT, source VARCHAR, target VARCHAR,
    source_tree VARCHAR, target_tree VARCHAR
);
-- Numbered from 1, as they are first met.
CREATE TABLE labels (label USMALLINT, name VARCHAR);

-- A batch's contribution. An occurrence has no text of its own: it points into its sentence.
CREATE TABLE links (batch BIGINT, pair USMALLINT, source USMALLINT, target USMALLINT);
CREATE TABLE occurrences (
    batch BIGINT {_RLE}, pair USMALLINT {_RLE},
    source_start USMALLINT, source_end USMALLINT, target_start USMALLINT, target_end USMALLINT,
    source_id UBIGINT, target_id UBIGINT {_RAW},
    source_form USMALLINT, target_form USMALLINT, score USMALLINT {_RAW},
    source_label USMALLINT DEFAULT 0 {_RLE}, target_label USMALLINT DEFAULT 0 {_RLE},
    source_head UTINYINT DEFAULT 0 {_RLE}, target_head UTINYINT DEFAULT 0 {_RLE},
    gaps UBIGINT DEFAULT 0 {_RLE}, share UINTEGER DEFAULT 1 {_RLE}  -- See batch/rules.py.
);
CREATE TABLE pair_scores (batch BIGINT, pair USMALLINT, score USMALLINT);
-- What the filter was given, as a blob. See `phrasemill.batch.stored_alignment`.
CREATE TABLE alignments (batch BIGINT, piece INTEGER, data BLOB {_RAW});
-- Counts that were replaced are no longer `live`, and stay only while `word_model` includes them.
-- They are deflated blobs.
CREATE TABLE word_counts (
    batch BIGINT, layer VARCHAR, live BOOLEAN, saved BOOLEAN,
    piece INTEGER, data BLOB {_RAW}
);

-- The sum of each layer's `saved` counts, so that it need not be made from every batch.
CREATE TABLE word_model (layer VARCHAR, piece INTEGER, data BLOB {_RAW});
"""
