use std::io::{BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};

use minham_solver::{Budget, Solver};
use num_bigint::BigUint;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::{SLOW, assert_refused, command, json, stdout, success, text, with_input};

#[test]
fn every_method_gives_the_same_1000_values() {
    // `minham paper` compares these with the paper's.
    let expected = stdout("range 1 1001");
    let weights = expected.split_whitespace().skip(1).step_by(2);
    assert_eq!(
        weights.map(|w| w.parse::<u32>().unwrap()).sum::<u32>(),
        2884
    );
    let list: String = (1..=1000).map(|n| format!("{n}\n")).collect();
    for method in ["fast", "bfs", "paper"] {
        let listed = with_input(&format!("weight --method {method}"), list.as_bytes());
        assert_eq!(success(listed), expected, "{method}");
        assert_eq!(
            stdout(&format!("range 1 1001 --method {method}")),
            expected,
            "{method}"
        );
    }
}

#[test]
fn a_dense_list_keeps_its_order_among_numbers_that_are_solved_alone() {
    let mut list: Vec<_> = (1..=9000).rev().map(|n| format!("{n}\n")).collect();
    list.insert(0, "2^67-1\n".into());
    list.insert(4000, "1000003\n".into());
    // A witness is found for each number on its own.
    let alone = success(with_input("weight --witness", list.concat().as_bytes()));
    let alone = alone.lines().map(|line| line.rsplit_once(' ').unwrap().0);
    let together = success(with_input("weight", list.concat().as_bytes()));
    assert!(together.lines().eq(alone));
}

#[test]
fn takes_expressions() {
    assert_eq!(
        stdout("weight 2^61-1 3*5*17 2^64-1"),
        "2305843009213693951 61\n255 8\n18446744073709551615 64\n"
    );
}

#[test]
fn a_witness_is_a_multiple_with_the_weight() {
    let lines = stdout("weight 1 14 2023 2^63 3*2^40 158548205 10^18+9 --witness");
    assert_eq!(lines.lines().count(), 7);
    for line in lines.lines() {
        let [n, weight, witness] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let n: BigUint = n.parse().unwrap();
        let exponents: Vec<BigUint> = witness
            .split('+')
            .map(|term| term[2..].parse().unwrap())
            .collect();
        assert_eq!(exponents.len().to_string(), weight);
        assert!(exponents.is_sorted_by(|a, b| a > b), "{line}");
        let sum: BigUint = exponents
            .iter()
            .map(|e| BigUint::from(2u8).modpow(e, &n))
            .sum();
        assert_eq!(sum % n, BigUint::ZERO, "{line}");
    }
}

#[test]
fn least_and_flimsy_add_their_columns() {
    assert_eq!(
        stdout("weight 29 7 1000003 --least"),
        "29 2 2^14+2^0 565\n7 3 2^2+2^1+2^0 1\n1000003 2 2^500001+2^0\n"
    );
    assert_eq!(stdout("weight 29 7 --flimsy"), "29 2 5\n7 3 0\n");
    assert_eq!(
        stdout("weight 1000003 --least --flimsy"),
        "1000003 2 2^500001+2^0 - 43\n"
    );
    assert_eq!(
        stdout("weight 2^16+3 --flimsy"),
        "65539 2 (2^32769+2^0)/65539\n"
    );
    assert_eq!(
        json("weight 27 --least --flimsy"),
        json!([{"n": 27, "weight": 2, "witness": "2^9+2^0", "exponents": [9, 0], "multiplier": "19", "flimsy": "3"}])
    );
}

#[test]
fn an_explanation_follows_its_line() {
    let lines = stdout("weight 2023 --explain");
    assert!(
        lines.starts_with("2023 3\n  ") && lines.contains("7 * 17^2"),
        "{lines}"
    );
}

#[test]
fn a_search_out_of_time_is_undecided_and_the_rest_go_on() {
    // The least multiple of weight 3 has billions of bits.
    let output = with_input("weight 7*(10^18+9) 2^40 --least --timeout 500ms", b"");
    let lines = text(&output.stdout);
    assert_eq!(output.status.code(), Some(3));
    assert_eq!(
        lines,
        "7000000000000000063 3 undecided: no least multiple, as the time ran out\n\
         1099511627776 1 2^40 1\n"
    );
}

#[test]
fn a_list_is_checked_whole_and_its_header_is_noted() {
    let output = with_input("weight 3 --file -", b"\xef\xbb\xbfn\r\n7\r\n");
    assert!(text(&output.stderr).contains("skipped the header \"n\""));
    assert_eq!(success(output), "3 2\n7 3\n");
    assert_refused(with_input("weight", b"7\n1,000\n"), "line 2");
}

#[test]
fn reads_its_own_output() {
    let expected = stdout("weight 127 128 129");
    for (args, column) in [
        ("weight 127 128 129", 1),
        ("weight 127 128 129 --least --flimsy --explain", 1),
        ("weight 127 128 129 --least --explain --format csv", 1),
        ("range 127 130 --witness", 1),
        ("range 127 130 --format csv", 1),
        ("range 127 130 --format bfile", 2),
    ] {
        let printed = stdout(args);
        let read = with_input(&format!("weight --column {column}"), printed.as_bytes());
        assert_eq!(success(read), expected, "{args}");
        assert_refused(with_input("weight", printed.as_bytes()), "--column N");
    }
}

#[test]
fn csv_has_the_columns_that_were_asked_for() {
    assert_eq!(
        stdout("weight 7 1e3 --format csv"),
        "n,weight\n7,3\n1000,2\n"
    );
    assert_eq!(
        stdout("weight 29 1000003 --least --flimsy --format csv"),
        "n,weight,witness,multiplier,flimsy\n29,2,2^14+2^0,565,5\n1000003,2,2^500001+2^0,,43\n"
    );
    let printed = stdout("weight 2023 --explain --format csv");
    let mut reader = csv::Reader::from_reader(printed.as_bytes());
    let row = reader.records().next().unwrap().unwrap();
    assert!(
        row.len() == 3 && row[2].contains("3 mod 7, 136 mod 289"),
        "{row:?}"
    );
}

#[test]
fn json_has_the_witness_as_exponents() {
    assert_eq!(
        json("weight 14 --witness"),
        json!([{"n": 14, "weight": 3, "witness": "2^3+2^2+2^1", "exponents": [3, 2, 1]}])
    );
}

#[test]
fn a_certificate_is_the_solvers_own_line() {
    let mut solver = Solver::new();
    let line = |n: u64| {
        let certificate = solver.certificate(n.try_into().unwrap(), &Budget::unlimited());
        format!("{}\n", certificate.unwrap())
    };
    let lines: String = [1, 14, 89, 2023].map(line).concat();
    assert_eq!(stdout("weight 1 14 89 2023 --certificate"), lines);
    assert_eq!(
        stdout("weight 14 --certificate --format csv"),
        "n,weight,witness,divisor\n14,3,2^3+2^2+2^1,7\n"
    );
    assert_eq!(json("weight 14 --certificate")[0]["divisor"], 7);
}

#[test]
fn a_weight_out_of_time_has_its_bounds() {
    let run = |format| {
        let args = format!("weight {SLOW} --timeout 1ms --format {format}");
        let output = with_input(&args, b"");
        assert_eq!(output.status.code(), Some(3));
        (text(&output.stdout), text(&output.stderr))
    };
    let answer: serde_json::Value = serde_json::from_str(&run("json").0).unwrap();
    let [lower, upper] = ["lower", "upper"].map(|bound| answer[0][bound].as_u64().unwrap());
    assert!(3 <= lower && lower < upper && upper <= SLOW.count_ones().into());
    let (rows, notes) = run("csv");
    assert_eq!(rows, format!("n,weight\n{SLOW},\n"));
    assert!(notes.contains(&format!("{SLOW} undecided: ")), "{notes}");
}

#[test]
fn another_base_has_every_format() {
    let line = |args: &str| stdout(&format!("weight {args} --base 10"));
    assert_eq!(line("11 31 341 1000"), "11 2\n31 3\n341 4\n1000 1\n");
    assert_eq!(line("11 31 341 1000 --method bfs"), line("11 31 341 1000"));
    assert_eq!(line("12 --least --flimsy"), "12 3 10^1+2*10^0 1 0\n");
    assert_eq!(
        line("300 --certificate --format csv"),
        "n,weight,witness,divisor\n300,3,3*10^2,3\n"
    );
    assert_eq!(
        json("weight 12 --least --base 10"),
        json!([{"n": 12, "base": 10, "weight": 3, "witness": "10^1+2*10^0",
                "digits": [1, 2], "exponents": [1, 0], "multiplier": "1"}])
    );
    let explained = line("341 2002^30 --explain");
    assert!(explained.contains("orders of 10") && explained.contains("divisor 1001"));
    let read = with_input("weight --base 10 --column 1", explained.as_bytes());
    assert_eq!(success(read), line("341 2002^30"));
}

#[test]
fn large_numbers_are_printed_in_decimal_and_in_json_as_strings() {
    assert_eq!(
        stdout("weight 2^64 2^67-1 --format csv"),
        "n,weight\n18446744073709551616,1\n147573952589676412927,67\n"
    );
    let prime = BigUint::from(2u8).pow(255) - 19u8;
    let half = (&prime >> 1u8).to_string();
    assert_eq!(
        json("weight 2^255-19 --certificate"),
        json!([{"n": prime.to_string(), "weight": 2, "witness": format!("2^{half}+2^0"),
                "exponents": [half, 0], "divisor": prime.to_string()}])
    );
}

#[test]
fn a_large_number_without_a_method_has_bounds_and_the_list_goes_on() {
    // It has no small factor, and no period is found.
    let output = with_input("weight", b"7\n(2^127+29)*(2^128+51)\n3^50\n");
    assert_eq!(output.status.code(), Some(3));
    let lines = text(&output.stdout);
    let ends: Vec<_> = lines.lines().filter_map(|l| l.split_once(' ')).collect();
    assert!(ends[1].1.starts_with("undecided: 2 <= M(n) <= "), "{lines}");
    assert_eq!((ends[0].1, ends[2].1), ("3", "2"));
}

#[test]
fn an_option_that_a_base_or_size_lacks_is_refused_by_name() {
    for (args, cause) in [
        ("7 --base 1", "from 2 to 65536"),
        ("7 --base 65537", "from 2 to 65536"),
        ("7 --base 10 --method paper", "--method paper is for base 2"),
        ("7 2^64 --least", "--least takes only numbers below 2^64"),
        ("7 2^9999 --flimsy", "(3010 digits)"),
        ("7 2^64 --method bfs", "--method bfs takes only"),
        ("7 10^10^10", "at most 2^131072"),
    ] {
        assert_refused(with_input(&format!("weight {args}"), b""), cause);
    }
}

#[test]
fn ctrl_c_prints_the_bounds_so_far() {
    // The third has a short period, whose pass takes many seconds.
    let mut command = command("weight 7 (2^97-1)/11447 (2^1000-1)/(1801*4001*601) 9 --threads 1");
    // SAFETY: `signal` may be called between fork and exec.
    unsafe { command.pre_exec(|| Ok(_ = libc::signal(libc::SIGINT, libc::SIG_DFL))) };
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(lines.nth(1).unwrap().unwrap().split(' ').count(), 2);
    std::thread::sleep(std::time::Duration::from_millis(300));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let rest: Vec<_> = lines.map(Result::unwrap).collect();
    assert!(
        rest.len() == 1 && rest[0].contains(" <= M(n) <= "),
        "{rest:?}"
    );
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGINT));
}
