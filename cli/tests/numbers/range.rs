use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};

use minham_solver::{Base, is_prime, plain};
use serde_json::json;

use crate::{SLOW, assert_refused, command, json, stdout, success, text, with_input};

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

#[test]
fn every_base_has_every_filter_in_lines_summaries_and_first_numbers() {
    type Keeps = fn(u64, u32, Base) -> bool;
    let filters: [(&str, Keeps); 6] = [
        ("", |_, _, _| true),
        ("--method bfs --odd", |n, _, _| n % 2 == 1),
        ("--primes", |n, _, _| is_prime(n)),
        ("--sturdy", |n, weight, base| base.digit_sum(n) == weight),
        ("--min-weight 9", |_, weight, _| weight >= 9),
        ("--max-weight 3 --threads 3", |_, weight, _| weight <= 3),
    ];
    for (base, lo) in [("2", 90), ("3", 1), ("10", 70), ("1001", 2)] {
        let base: Base = base.parse().unwrap();
        let weight = |n: u64| (n, plain::bfs_in(n.try_into().unwrap(), base).unwrap());
        let weights: Vec<_> = (lo..1100).map(weight).collect();
        for (filter, keeps) in filters {
            let kept = weights.iter().filter(|it| keeps(it.0, it.1, base));
            let pair = |(left, right): (u64, u64)| format!("{left} {right}\n");
            let lines: String = kept.clone().map(|it| pair((it.0, it.1.into()))).collect();
            let first: BTreeMap<u64, _> = kept.rev().map(|it| (it.1.into(), it.0)).collect();
            let range = format!("range {lo} 1100 --base {base} {filter}");
            assert_eq!(stdout(&range), lines, "{range}");
            assert_eq!(stdout(&format!("{range} --summary")), summary_of(&lines));
            let first: String = first.into_iter().map(pair).collect();
            assert_eq!(stdout(&format!("{range} --first")), first, "{range}");
        }
    }
}

#[test]
fn another_base_shows_in_every_format() {
    let twelve = "range 12 13 --base 10";
    assert_eq!(json(twelve), json!([{"n": 12, "base": 10, "weight": 3}]));
    assert_eq!(
        json("range 12 13 --base 10 --witness"),
        json!([{"n": 12, "base": 10, "weight": 3, "witness": "3*10^2", "digits": [3], "exponents": [2]}])
    );
    assert_eq!(
        stdout("range 3 4 --base 10 --witness --format csv"),
        "n,weight,witness\n3,3,3*10^0\n"
    );
    let first = "range 1 8 --base 10 --first";
    assert_eq!(
        stdout(&format!("{first} --format csv")),
        "weight,n\n1,1\n2,7\n3,3\n"
    );
    assert_eq!(
        stdout(&format!("{first} --format bfile")),
        "1 1\n2 7\n3 3\n"
    );
    assert_eq!(
        json(&format!("{first} --min-weight 3")),
        json!({"lo": 1, "hi": 8, "base": 10, "odd": false, "min_weight": 3,
            "first": [{"weight": 3, "n": 3}], "undecided": []})
    );
    // OEIS A181863.
    assert_eq!(
        stdout("range 1 2e4 --base 10 --primes --sturdy --format bfile"),
        "1 3\n2 11\n3 41\n4 101\n"
    );
    assert_eq!(
        stdout("range 2^64-1 2^64 --base 65536"),
        format!("{} 262140\n", u64::MAX)
    );
}

#[test]
fn an_undecided_number_matters_to_first_only_if_it_could_be_first() {
    let slow = format!("range {SLOW} {} --first --timeout 50ms", SLOW + 1);
    let output = with_input(&slow, b"");
    assert_eq!(output.status.code(), Some(3));
    assert!(text(&output.stdout).starts_with(&format!("# {SLOW} undecided")));
    assert_eq!(stdout(&format!("{slow} --max-weight 2")), "");
}

#[test]
fn what_a_base_lacks_is_refused_by_name() {
    for (args, cause) in [
        ("--base 1", "from 2 to 65536"),
        ("--base 65537", "from 2 to 65536"),
        ("--base 10 --method paper", "--method paper is for base 2"),
        ("--base 10 --min-weight 181", "--min-weight 181 is not in"),
        ("--max-weight 65", "--max-weight 65 is not in 1..=64"),
        ("--first --summary", "cannot be used with"),
        ("--first --witness", "cannot be used with"),
    ] {
        assert_refused(with_input(&format!("range 1 9 {args}"), b""), cause);
    }
}
