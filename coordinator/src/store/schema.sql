-- Checkpoint format 1. A span holds the odd n with start < n < stop; both bounds are even.

CREATE TABLE run (
    last_level INTEGER NOT NULL,
    seed INTEGER NOT NULL
) STRICT;

CREATE TABLE workers (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    quarantine TEXT
) STRICT;

-- The results that stand. A row is never updated.
CREATE TABLE results (
    start INTEGER NOT NULL,
    worker INTEGER NOT NULL,
    repeat INTEGER NOT NULL,
    stop INTEGER NOT NULL,
    solver_version INTEGER NOT NULL,
    needs_check INTEGER NOT NULL,
    tally BLOB NOT NULL,
    checksum INTEGER NOT NULL,
    PRIMARY KEY (start, worker, repeat)
) STRICT, WITHOUT ROWID;

-- The results that no longer stand, kept as evidence.
CREATE TABLE struck (
    start ANY, worker ANY, repeat ANY, stop ANY, solver_version ANY,
    needs_check ANY, tally ANY, checksum ANY,
    reason TEXT NOT NULL
) STRICT;

CREATE TABLE doubts (
    start INTEGER NOT NULL,
    stop INTEGER NOT NULL,
    PRIMARY KEY (start, stop)
) STRICT, WITHOUT ROWID;

CREATE TABLE set_aside (
    n INTEGER PRIMARY KEY,
    attempts INTEGER NOT NULL
) STRICT;

-- Totals of `results`: they answer `status` at once, and show when a row has gone missing.
CREATE TABLE progress (
    level INTEGER PRIMARY KEY,
    done INTEGER NOT NULL,
    confirmed INTEGER NOT NULL
) STRICT;
