//! What a worker is told is saved must be saved, whatever becomes of the process or the file.

use std::fs;
use std::time::Duration;

use rusqlite::Connection;
use tonic::Code;

use crate::impostor::Impostor;
use crate::lab::Lab;

#[tokio::test]
async fn an_acknowledgement_follows_the_commit() {
    let lab = Lab::new();
    let coordinator = lab.coordinator("--up-to 2^40 --max-chunk 16");
    let mut worker = Impostor::on(&lab, "a".parse().unwrap(), 1);
    let mut acknowledged = Vec::new();
    for _ in 0..50 {
        let result = worker.solve().await;
        let span = result.pieces[0].span.unwrap();
        assert_eq!(worker.send(result).await, Code::Ok);
        acknowledged.push(span);
    }
    // A kill seldom falls between an early answer and its commit, so the last commit is held up.
    let result = worker.solve().await;
    let (span, file) = (result.pieces[0].span.unwrap(), lab.path("minham.db"));
    let obstacle = Connection::open(&file).unwrap();
    obstacle.execute_batch("BEGIN IMMEDIATE").unwrap();
    let answer = tokio::time::timeout(Duration::from_secs(1), worker.send(result)).await;
    acknowledged.extend((answer == Ok(Code::Ok)).then_some(span));
    drop(coordinator);
    drop(obstacle);

    let saved = Connection::open(&file).unwrap();
    for span in &acknowledged {
        let sql = "SELECT count(*) FROM results JOIN workers ON id = worker
            WHERE name = 'a-1' AND start = ? AND stop = ?";
        let bounds = [span.start as i64, span.end as i64];
        let rows: i64 = saved.query_one(sql, bounds, |row| row.get(0)).unwrap();
        let told = acknowledged.iter().filter(|other| *other == span).count();
        assert_eq!(rows, told as i64, "{span:?}");
    }
}

#[test]
fn a_checkpoint_that_goes_missing_ends_the_run_with_the_cause_and_a_copy() {
    type Mishap = fn(&Lab) -> std::io::Result<()>;
    let mishaps: [(Mishap, &str); 8] = [
        (
            |lab| fs::remove_file(lab.path("in/run.db")),
            "run.db was deleted or renamed",
        ),
        (
            |lab| fs::rename(lab.path("in/run.db"), lab.path("in/other.db")),
            "run.db was deleted or renamed",
        ),
        (
            |lab| fs::remove_file(lab.path("in/run.db-wal")),
            "run.db-wal was deleted",
        ),
        (
            |lab| fs::rename(lab.path("notes"), lab.path("in/run.db")),
            "replaced by another file",
        ),
        (
            |lab| fs::copy(lab.path("old.db"), lab.path("in/run.db")).map(drop),
            "run.db was overwritten",
        ),
        (
            |lab| fs::write(lab.path("in/run.db"), ""),
            "run.db was overwritten",
        ),
        (
            |lab| fs::rename(lab.path("in"), lab.path("out")),
            "went with its folder",
        ),
        (
            |lab| {
                fs::rename(lab.path("in"), lab.path("out"))?;
                fs::remove_dir_all(lab.path("out"))
            },
            "went with its folder",
        ),
    ];
    for (mishap, cause) in mishaps {
        let lab = Lab::new();
        fs::create_dir(lab.path("in")).unwrap();
        lab.write("notes", "somebody else's");
        let old = lab.succeed("run --up-to 2^3 --db old.db");
        let mut run = lab
            .start("run --up-to 2^40 --max-chunk 64 --threads 1 --db in/run.db --log-level debug");
        run.wait_for_log("level 9 is finished");
        mishap(&lab).unwrap();
        assert_eq!(run.exits_with(1), "");
        let log = run.log();
        assert!(log.contains(cause), "{log}");
        let (_, rest) = log.rsplit_once("all finished work is saved in ").unwrap();
        let (copy, _) = rest.split_once(": give that as --db").unwrap();
        fs::rename(copy, lab.path("minham.db")).unwrap();
        lab.assert_right_up_to(9);
        if cause.ends_with("overwritten") && !lab.read("in/run.db").is_empty() {
            assert!(lab.read("in/run.db") == lab.read("old.db"));
            assert_eq!(lab.succeed("run --up-to 2^3 --db in/run.db"), old);
        }
        if !lab.path("notes").exists() {
            assert_eq!(lab.read("in/run.db"), b"somebody else's");
        }
    }
}
