use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};

use minham_solver::is_prime;
use serde_json::json;

use crate::{SLOW, command, json, stdout, success, text, with_input};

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
    for args in [
        "1 2^48",
        "1 2^48 --format json",
        "1 2^48 --witness --format csv",
        "2^48 2^64",
    ] {
        let mut child = command(&format!("range {args} --threads 2"))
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

#[test]
fn each_filter_keeps_the_same_lines_in_every_format() {
    type Keeps = fn(u64, u32) -> bool;
    let filters: [(&str, Keeps); 7] = [
        ("--primes", |n, _| is_prime(n)),
        ("--primes --odd", |n, _| is_prime(n) && n != 2),
        ("--sturdy", |n, weight| n.count_ones() == weight),
        ("--sturdy --primes", |n, weight| {
            n.count_ones() == weight && is_prime(n)
        }),
        ("--min-weight 4", |_, weight| weight >= 4),
        ("--max-weight 2 --odd", |n, weight| {
            weight <= 2 && n % 2 == 1
        }),
        ("--primes --min-weight 3 --max-weight 3", |n, weight| {
            weight == 3 && is_prime(n)
        }),
    ];
    for range in ["1 3", "2 600", "1 300 --method bfs", "2^32-200 2^32+200"] {
        let all = stdout(&format!("range {range}"));
        for (flags, keeps) in filters {
            let kept = all.lines().map(|line| line.split_once(' ').unwrap());
            let kept: Vec<_> = kept
                .filter(|(n, weight)| keeps(n.parse().unwrap(), weight.parse().unwrap()))
                .collect();
            let lines: String = kept.iter().map(|(n, w)| format!("{n} {w}\n")).collect();
            let terms = (1..)
                .zip(&kept)
                .map(|(index, (n, _))| format!("{index} {n}\n"));
            let printed = |more| stdout(&format!("range {range} {flags} {more}"));
            assert_eq!(printed(""), lines, "{range} {flags}");
            assert_eq!(printed("--format bfile"), terms.collect::<String>());
            assert_eq!(printed("--summary"), summary_of(&lines), "{range} {flags}");
        }
    }
}

#[test]
fn one_command_gives_each_sequence_of_the_oeis() {
    for (flags, terms) in [
        (
            "1 18 --sturdy",
            &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 17][..],
        ),
        ("1 234 --primes --min-weight 4", &[31, 89, 127, 223, 233]),
        (
            "1 80 --primes --min-weight 3 --max-weight 3",
            &[7, 23, 47, 71, 73, 79],
        ),
    ] {
        let lines = (1..).zip(terms).map(|(index, n)| format!("{index} {n}\n"));
        let printed = stdout(&format!("range {flags} --format bfile"));
        assert_eq!(printed, lines.collect::<String>());
    }
}

#[test]
fn primes_are_all_there_across_pieces_and_threads() {
    // pi(2^24), OEIS A007053.
    let lines = stdout("range 1 2^24 --primes --threads 3");
    assert_eq!(lines.lines().count(), 1_077_871);
    assert_eq!(
        stdout("range 1 2^24 --primes --threads 1 --summary"),
        summary_of(&lines)
    );
}

#[test]
fn numbers_past_the_blocks_are_answered_one_by_one() {
    for (lo, count) in [((1u64 << 48) - 3, 8), (1 << 60, 10), (u64::MAX - 1, 2)] {
        let numbers: Vec<_> = (0..count).map(|step| (lo + step).to_string()).collect();
        let lines = stdout(&format!("weight {}", numbers.join(" ")));
        let range = format!("range {lo} {lo}+{count}");
        assert_eq!(stdout(&range), lines);
        assert_eq!(stdout(&format!("{range} --summary")), summary_of(&lines));
    }
    assert_eq!(
        stdout("range 2^61-20 2^61+10 --primes"),
        "2305843009213693951 61\n"
    );
}

#[test]
fn witnesses_are_those_of_single_numbers() {
    let numbers: Vec<_> = (1..100).map(|n: u64| n.to_string()).collect();
    for format in ["text", "csv", "json"] {
        assert_eq!(
            stdout(&format!(
                "range 1 100 --witness --threads 3 --format {format}"
            )),
            stdout(&format!(
                "weight {} --witness --format {format}",
                numbers.join(" ")
            ))
        );
    }
}

#[test]
fn prints_csv() {
    assert_eq!(stdout("range 6 8 --format csv"), "n,weight\n6,2\n7,3\n");
    assert_eq!(stdout("range 6 6 --format csv"), "n,weight\n");
    assert_eq!(
        stdout("range 8 16 --odd --summary --format csv"),
        "weight,count\n2,3\n4,1\n"
    );
}

#[test]
fn an_undecided_number_shows_in_every_format_and_ends_a_bfile() {
    let range = format!("range {SLOW} {SLOW}+2 --timeout 1ms");
    let run = |flags: &str| {
        let output = with_input(&format!("{range} --odd {flags}"), b"");
        assert_eq!(output.status.code(), Some(3), "{flags}");
        (text(&output.stdout), text(&output.stderr))
    };
    let bounds = format!("{SLOW} undecided: ");
    assert!(run("").0.starts_with(&format!("# {bounds}")));
    assert!(run("--summary").0.starts_with(&format!("# {bounds}")));
    assert!(run("--format json").0.contains("\"lower\":"));
    let (rows, notes) = run("--format csv --witness");
    assert_eq!(rows, format!("n,weight,witness\n{SLOW},,\n"));
    assert!(notes.contains(&bounds), "{notes}");
    // Its bounds prove that it passes the second filter, but not the first.
    let (terms, _) = run("--format bfile --max-weight 19");
    assert!(
        terms.ends_with("so no later term has a known index\n"),
        "{terms}"
    );
    assert_eq!(
        stdout(&format!("{range} --odd --format bfile --min-weight 3")),
        format!("1 {SLOW}\n")
    );
}
