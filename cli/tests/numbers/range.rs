use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::{command, json, stdout, success, text, with_input};

#[test]
fn lines_and_summaries_agree_with_single_numbers() {
    for (lo, hi) in [
        (1, 2),
        (2, 3),
        (1, 70),
        (63, 130),
        (1000, 1025),
        (3u64 << 31, (3 << 31) + 300),
    ] {
        for (flag, step) in [("", 1), ("--odd", 2)] {
            let numbers: String = (lo | (step - 1)..hi)
                .step_by(step as usize)
                .map(|n| format!("{n}\n"))
                .collect();
            let lines = match numbers.is_empty() {
                true => String::new(),
                false => success(with_input("weight", numbers.as_bytes())),
            };
            assert_eq!(stdout(&format!("range {lo} {hi} {flag}")), lines);
            assert_eq!(
                stdout(&format!("range {lo} {hi} {flag} --summary")),
                summary_of(&lines)
            );
        }
    }
}

fn summary_of(lines: &str) -> String {
    let mut counts = BTreeMap::<u32, u64>::new();
    for line in lines.lines() {
        *counts
            .entry(line.split_once(' ').unwrap().1.parse().unwrap())
            .or_default() += 1;
    }
    counts
        .iter()
        .map(|(weight, count)| format!("{weight} {count}\n"))
        .collect()
}

#[test]
fn the_thread_count_changes_nothing() {
    let lines = stdout("range 12345 200001 --threads 1");
    assert_eq!(lines.lines().count(), 200_001 - 12_345);
    assert_eq!(stdout("range 12345 200001 --threads 5"), lines);
    assert_eq!(
        stdout("range 12345 200001 --threads 3 --summary"),
        summary_of(&lines)
    );
}

#[test]
fn prints_json() {
    assert_eq!(
        json("range 6 8"),
        json!([{"n": 6, "weight": 2}, {"n": 7, "weight": 3}])
    );
    assert_eq!(json("range 5 5"), json!([]));
    let counts = json!([{"weight": 2, "count": 3}, {"weight": 4, "count": 1}]);
    assert_eq!(
        json("range 8 16 --odd --summary"),
        json!({"lo": 8, "hi": 16, "odd": true, "counts": counts, "undecided": []})
    );
}

#[test]
fn ends_quietly_when_the_reader_leaves() {
    for format in ["text", "json"] {
        let mut child = command(&format!("range 1 2^48 --threads 2 --format {format}"))
            .spawn()
            .unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
        assert!(first.is_some());
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), text(&output.stderr)),
            (Some(0), String::new())
        );
    }
}
