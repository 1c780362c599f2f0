-- Shows a checkpoint of format 2 as one of format 3, without changing it.

CREATE TEMP TABLE withdrawn AS
SELECT DISTINCT solver_version FROM struck
WHERE reason = 'its solver version is withdrawn'
AND solver_version NOT IN (SELECT solver_version FROM results);

-- Every dispute has a doubt. This table may itself be the temporary one of format 1.
CREATE TEMP TABLE new_progress AS
SELECT level, done, confirmed, independent, lone,
    EXISTS (SELECT 1 FROM doubts WHERE start < 1 << level AND stop >= 1 << (level - 1)) AS has_dispute
FROM progress;
DROP TABLE IF EXISTS temp.progress;
CREATE TEMP TABLE progress AS SELECT * FROM new_progress;
DROP TABLE new_progress;
