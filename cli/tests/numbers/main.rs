//! The commands that need no network, run as a user runs them.

mod checkpoint;
mod dashboard;
mod mathematics;
mod oeis;
mod range;
mod weight;

use std::io::Write;
use std::process::{Command, Output, Stdio};

/// A number of weight 19 whose search takes a hundred times the shortest timeout.
const SLOW: u64 = 3_617_580_288_556_089_937;

fn command(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minham"));
    command.args(args.split_whitespace());
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn with_input(args: &str, input: &[u8]) -> Output {
    let mut child = command(args).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap()
}

/// The standard output of a run that must succeed.
fn success(output: Output) -> String {
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stdout)
}

fn stdout(args: &str) -> String {
    success(with_input(args, b""))
}

fn json(args: &str) -> serde_json::Value {
    serde_json::from_str(&stdout(&format!("{args} --format json"))).unwrap()
}

#[track_caller]
fn assert_refused(output: Output, cause: &str) {
    let message = text(&output.stderr);
    assert!(matches!(output.status.code(), Some(1 | 2)), "{message}");
    assert!(
        message.contains(cause) && !message.contains("panicked"),
        "{message}"
    );
    assert_eq!(text(&output.stdout), "");
}

#[test]
fn bad_arguments_name_their_cause() {
    for (args, cause) in [
        ("weight 0", "at least 1"),
        ("weight -5", "negative"),
        ("weight seven", "not a number"),
        ("weight 2^131072+1", "at most 2^131072"),
        ("weight 7 --timeout 0", "above 0"),
        ("weight 7 --timeout 1 --method bfs", "needs --method fast"),
        ("weight 7 --threads 0", "--threads"),
        ("weight 2^61+1 --method bfs", "too large for this method"),
        ("weight 2^50+1 --method paper", "too large for this method"),
        ("weight --file /no/such/list", "/no/such/list"),
        ("weight 7 --certificate --least", "cannot be used with"),
        ("weight 7 --column 1", "name one with --file"),
        ("weight --column 0", "--column"),
        ("range 0 5", "at least 1"),
        ("range -3 5", "negative"),
        ("range 9 5", "above HI"),
        ("range 1 2^64+1", "below 2^64"),
        (
            "range 1 9 --min-weight 4 --max-weight 3",
            "above --max-weight",
        ),
        ("range 1 9 --min-weight 0", "1..=64"),
        ("range 1 9 --summary --witness", "cannot be used with"),
        ("range 1 9 --summary --format bfile", "neither --summary"),
        ("range 1 9 --witness --format bfile", "nor --witness"),
        ("range 1 9 --timeout 1 --method bfs", "needs --method fast"),
        ("range 2^40 2^41 --method bfs --format csv", "too large"),
        ("range 2^40 2^41 --method bfs", "too large for this method"),
        ("limit --effort 99", "8..=36"),
        ("report --db /no/such/file.db", "/no/such/file.db"),
        ("paper --db /no/such/file.db", "/no/such/file.db"),
        ("plot --output figure.gif", ".svg or .png"),
    ] {
        assert_refused(with_input(args, b""), cause);
    }
}

#[test]
fn every_help_has_an_example() {
    for name in [
        "weight", "range", "check", "compare", "report", "plot", "paper", "limit",
    ] {
        assert!(stdout(&format!("{name} --help")).contains(&format!("Examples:\n  minham {name}")));
    }
}
