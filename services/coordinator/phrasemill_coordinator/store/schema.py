"""The tables of a workspace.

None has a key or an index: DuckDB keeps those in memory, and its own least and greatest values for
each block already find a batch, whose rows are appended together.
"""

# Raise this, and add a migration, whenever a released workspace would be read differently.
FORMAT = 1

TABLES = """
-- Single values, as JSON: the settings, the filter model and counters.
CREATE TABLE facts (name VARCHAR, value VARCHAR);

-- What was given. Everything after `rejects` can be made again from these.
CREATE TABLE inputs (input INTEGER, corpus VARCHAR, file VARCHAR, digest VARCHAR);
CREATE TABLE batches (
    batch INTEGER, input INTEGER, pairs INTEGER, given_links BOOLEAN,
    aligned_at BIGINT,  -- The pairs behind the model in its last planned alignment.
    revision INTEGER    -- Of its links and occurrences; NULL until it is searchable.
);
CREATE TABLE pairs (
    batch INTEGER, pair USMALLINT, line BIGINT, source VARCHAR, target VARCHAR, links VARCHAR
);
CREATE TABLE rejects (input INTEGER, file VARCHAR, line BIGINT, reason VARCHAR, text VARCHAR);

-- The ledger: every task that is not yet committed.
CREATE TABLE tasks (batch INTEGER, revision INTEGER, step VARCHAR);

-- The pairs cut into tokens, once.
CREATE TABLE sentences (batch INTEGER, pair USMALLINT, source VARCHAR, target VARCHAR);

-- A batch's contribution. An occurrence has no text of its own: it points into its sentence.
CREATE TABLE links (batch INTEGER, pair USMALLINT, source USMALLINT, target USMALLINT);
CREATE TABLE occurrences (
    batch INTEGER, pair USMALLINT,
    source_start USMALLINT, source_end USMALLINT, target_start USMALLINT, target_end USMALLINT,
    source_id UBIGINT, target_id UBIGINT, source_form USMALLINT, target_form USMALLINT,
    score USMALLINT
);
-- These count in the models of the waves after `added`, up to and including `retired`.
CREATE TABLE word_counts (batch INTEGER, added INTEGER, retired INTEGER, counts BLOB);

-- One row: the model that `wave` reads, saved so that it need not be summed from every batch.
CREATE TABLE word_model (wave INTEGER, counts BLOB);
"""
