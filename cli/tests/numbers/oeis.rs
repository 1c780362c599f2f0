use std::process::Output;

use crate::{assert_refused, command, stdout, success, text, with_input};

fn from_record(args: &str, file: &str) -> Output {
    let path = format!("{}/../results/{file}", env!("CARGO_MANIFEST_DIR"));
    let mut command = command(&format!("oeis {args} --db"));
    command.arg(path).output().unwrap()
}

#[test]
fn every_listed_entry_starts_as_in_the_oeis() {
    let known = include_str!("oeis/entries.txt").lines().skip(1);
    let list = stdout("oeis");
    assert_eq!(known.clone().count(), list.lines().skip(1).count());
    for line in known {
        let [name, offset, terms] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let lines = (offset.parse::<u64>().unwrap()..).zip(terms.split(','));
        let lines: Vec<_> = lines.map(|(n, term)| format!("{n} {term}\n")).collect();
        let args = format!("oeis {name} --terms {} --threads 3", lines.len());
        assert_eq!(stdout(&args), lines.concat(), "{name}");
        assert!(list.contains(name), "{list}");
    }
}

#[test]
fn long_b_files_agree_with_range() {
    let weights = stdout("range 1 10001");
    assert_eq!(stdout("oeis a86342"), format!("0 0\n{weights}"));
    let sturdy = stdout("range 1 2^16 --sturdy --format bfile");
    assert_eq!(stdout("oeis A125121 --terms 2475"), sturdy);
}

#[test]
fn a_term_past_1000_digits_is_whole_and_noted() {
    let output = with_input("oeis A077194 --terms 2100", b"");
    let note = text(&output.stderr);
    let lines = success(output);
    let mut terms = lines.lines().map(|line| line.split_once(' ').unwrap());
    let (n, term) = terms.find(|(_, term)| term.len() > 1000).unwrap();
    assert!(note.contains(&format!("term {n} is the first")), "{note}");
    let [n, term] = [n, term].map(|it| it.parse::<num_bigint::BigUint>().unwrap());
    assert_eq!(term % n, 0u8.into());
}

#[test]
fn a_checkpoint_gives_the_same_terms_and_those_past_quick_reach() {
    for (name, quick, last) in [
        ("A143027", 19, "\n22 4432676798593\n"),
        ("A308730", 9, "\n14 3203431780337\n"),
        ("A179113", 129, "\n155579 "),
    ] {
        let stored = success(from_record(name, "primes.db"));
        let computed = stdout(&format!("oeis {name} --terms {quick}"));
        assert!(stored.starts_with(&computed) && stored.contains(last));
    }
    // That run knows a prime of weight 13, but none of weight 10.
    let of_all_n = success(from_record("A308730", "record.db"));
    assert_eq!(of_all_n, stdout("oeis A308730"));
}

#[test]
fn what_cannot_be_given_is_refused_with_the_way_to_it() {
    for (args, cause) in [
        ("A000045", "none of the entries"),
        ("--terms 5", "<ENTRY>"),
        ("A086342 --terms 0", "at least 1"),
        ("A086342 --terms 1e15", "`minham range`"),
        ("A308730 --terms 10", "run --primes --up-to 2^43"),
        ("A173443 --terms 18", "--base 10"),
    ] {
        assert_refused(with_input(&format!("oeis {args}"), b""), cause);
    }
    for (args, file, cause) in [
        ("A143027 --terms 22", "record.db", "gives 21 terms"),
        ("A143027 --terms 23", "primes.db", "a larger --up-to"),
        ("A179113", "record.db", "only a run with --primes"),
        ("A086342", "record.db", "leave out --db"),
        ("A181863", "primes.db", "leave out --db"),
    ] {
        assert_refused(from_record(args, file), cause);
    }
}
