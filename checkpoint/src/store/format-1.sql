-- Shows a checkpoint of format 1 as one of format 2, without changing it: a temporary table hides
-- the stored table of the same name. The other tables are the same in both formats.

CREATE TEMP TABLE run AS
SELECT 'all' AS kind, seed, last_level, 0 AS independent FROM main.run;

CREATE TEMP TABLE machines (id, name, boot_id, quarantine);

CREATE TEMP TABLE workers AS
SELECT id, name, NULL AS machine, quarantine FROM main.workers;

-- A dispute that is still open needs two machines. One that was settled stays settled.
CREATE TEMP TABLE doubts AS
SELECT start, stop, iif(
    (SELECT count(DISTINCT tally) FROM results AS r WHERE r.start = d.start AND r.stop = d.stop) > 1,
    'machines', 'results'
) AS needs FROM main.doubts AS d;

CREATE TEMP TABLE progress AS
SELECT level, done, confirmed, 0 AS independent, 0 AS lone FROM main.progress;
