-- Checkpoint format 3. A span holds the odd n with start < n < stop; both bounds are even.
-- A table that exists is one that an upgrade has kept.

-- One row. `last_level` and `independent` are what the latest coordinator was asked for.
CREATE TABLE IF NOT EXISTS run (
    kind TEXT NOT NULL, -- 'all' or 'primes'
    seed INTEGER NOT NULL,
    last_level INTEGER NOT NULL,
    independent INTEGER NOT NULL
) STRICT;

-- Rows that are linked by equal names or equal boot ids are one machine.
CREATE TABLE IF NOT EXISTS machines (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    boot_id TEXT,
    quarantine TEXT
) STRICT;

CREATE TABLE IF NOT EXISTS workers (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    machine INTEGER, -- null if it is not known
    quarantine TEXT
) STRICT;

-- The results that stand. A row is never updated, and its span may overlap another.
CREATE TABLE IF NOT EXISTS results (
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
CREATE TABLE IF NOT EXISTS struck (
    start ANY, worker ANY, repeat ANY, stop ANY, solver_version ANY,
    needs_check ANY, tally ANY, checksum ANY,
    reason TEXT NOT NULL
) STRICT;

-- The versions that were withdrawn, and have made no result since. A merge lets none back in.
CREATE TABLE IF NOT EXISTS withdrawn (
    solver_version INTEGER PRIMARY KEY
) STRICT;

-- What must agree on a range: two 'results', a worker and the 'referee', or two 'machines'.
CREATE TABLE IF NOT EXISTS doubts (
    start INTEGER NOT NULL,
    stop INTEGER NOT NULL,
    needs TEXT NOT NULL,
    PRIMARY KEY (start, stop, needs)
) STRICT, WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS set_aside (
    n INTEGER PRIMARY KEY,
    attempts INTEGER NOT NULL
) STRICT;

-- Totals of `results`, in odd numbers. They answer `status` at once, and show when a row has gone
-- missing. `lone` counts what lacks only the second machine that `run.independent` asks for.
CREATE TABLE IF NOT EXISTS progress (
    level INTEGER PRIMARY KEY,
    done INTEGER NOT NULL,
    confirmed INTEGER NOT NULL,
    independent INTEGER NOT NULL,
    lone INTEGER NOT NULL,
    has_dispute INTEGER NOT NULL -- 0 only if no chunk is in dispute
) STRICT;
