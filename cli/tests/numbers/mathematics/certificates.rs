//! The solver's certificates, put to the checker.

use crate::{assert_refused, stdout, success, text, with_input};

const AWKWARD: &str = include_str!("awkward.txt");

fn known() -> impl Iterator<Item = &'static str> {
    AWKWARD.lines().filter(|line| !line.starts_with('#'))
}

fn certificates<'a>(known: impl Iterator<Item = &'a str>) -> String {
    let numbers: Vec<_> = known.map(|line| line.split(' ').next().unwrap()).collect();
    stdout(&format!("weight --certificate {}", numbers.join(" ")))
}

/// The exit status and the standard output.
fn check(args: &str, lines: &str) -> (i32, String) {
    let output = with_input(&format!("check {args}"), lines.as_bytes());
    (output.status.code().unwrap(), text(&output.stdout))
}

#[test]
fn every_awkward_number_is_confirmed_with_its_known_weight() {
    let expected: String = known().map(|line| format!("{line} confirmed\n")).collect();
    assert_eq!(check("", &certificates(known())), (0, expected));
}

/// A term 2^(e+1) becomes 2^(e+a l) + 2^(e+b l), so the witness stays a multiple, but too heavy.
#[test]
fn a_true_multiple_that_is_too_heavy_is_never_confirmed() {
    let padded = |line: &str| {
        let [n, weight, witness, divisor] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        let odd = n.parse::<u64>().map(|n| n >> n.trailing_zeros()).unwrap();
        let order = u128::from(minham_solver::order_of_two(odd).unwrap());
        let (top, rest) = witness.split_once('+').unwrap();
        let half = top[2..].parse::<u128>().unwrap() - 1;
        let weight = weight.parse::<u32>().unwrap() + 1;
        let [a, b] = [2, 3].map(|turns| half + turns * order);
        format!("{n} {weight} 2^{a}+2^{b}+{rest} {divisor}\n")
    };
    let lines: String = certificates(known().step_by(3))
        .lines()
        .map(padded)
        .collect();
    let (status, verdicts) = check("--steps 2^22", &lines);
    let count = |verdict| {
        verdicts
            .lines()
            .filter(|line| line.contains(verdict))
            .count()
    };
    let (refuted, beyond) = (
        count("refuted: the divisor has a multiple"),
        count("beyond"),
    );
    assert_eq!(
        (status, refuted + beyond),
        (1, lines.lines().count()),
        "{verdicts}"
    );
    assert!(refuted > 4 * beyond, "{refuted} against {beyond}");
}

#[test]
fn the_exit_status_is_that_of_the_worst_line() {
    let (light, heavy) = ("14 3 2^3+2^2+2^1 7\n", "89 4 2^6+2^4+2^3+2^0 89\n");
    let beyond = "89 4 beyond the limit: only the upper bound is proven\n";
    assert_eq!(check("--steps 0", light), (0, "14 3 confirmed\n".into()));
    assert_eq!(
        check("--steps 0", &format!("{light}{heavy}")),
        (3, format!("14 3 confirmed\n{beyond}"))
    );
    assert_eq!(
        check("--steps 0", &format!("7 2 2^1+2^0 7\n{heavy}")),
        (
            1,
            format!("7 2 refuted: the witness leaves the remainder 3 mod n\n{beyond}")
        )
    );
    for junk in [
        "7 undecided: 3 <= M(n) <= 4",
        "7 3 2^2+2^1+2^0 7#+1",
        "\x1b[2J",
    ] {
        let (status, verdicts) = check("", &format!("{light}\n{junk}"));
        assert!(
            verdicts.contains("\nline 3 unreadable: ") && !verdicts.contains('\x1b'),
            "{verdicts}"
        );
        assert_eq!(status, 1);
    }
    assert_refused(with_input("check", b"# nothing\n\n"), "no certificate");
    assert_refused(
        with_input("check --file /no/such/file", b""),
        "/no/such/file",
    );
}

#[test]
fn a_line_may_be_out_of_reach_without_its_divisor() {
    let line = stdout("weight 11692820997465 --certificate");
    assert_eq!(check("", &line).0, 0);
    assert_eq!(check("", line.rsplit_once(' ').unwrap().0).0, 3);
}

#[test]
fn certificates_in_other_bases_and_of_large_numbers_are_confirmed() {
    let small: Vec<_> = (1..300).map(|n| n.to_string()).collect();
    let large = "2^70 2002^20 6^50 2^255-19 (2^83-1)/167 2^162+2^81+1 3*(2^80-1) (2^100-1)/7060405";
    for (base, numbers) in [
        (3, format!("{} 2002^20 (3^60-1)/7 2^70", small.join(" "))),
        (10, format!("{} 2002^20 (10^44-1)/89 6^50", small.join(" "))),
        (65536, format!("{} 65535^9 2^160-1", small.join(" "))),
        (2, large.to_owned()),
    ] {
        let lines = stdout(&format!("weight --certificate --base {base} {numbers}"));
        let (status, verdicts) = check("", &lines);
        assert_eq!(status, 0, "base {base}: {verdicts}");
    }
}

#[test]
fn comments_and_encodings_change_nothing() {
    let saved = "\u{feff}# sevens\r\n\r\n7\t3\t2^2+2^1+2^0 # sturdy\r\n";
    let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let verdicts = success(with_input("check --format json", &utf16));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&verdicts).unwrap(),
        serde_json::json!([{"line": 3, "n": 7, "weight": 3, "verdict": "confirmed", "message": "confirmed"}])
    );
}

#[test]
fn csv_and_json_certificates_are_read_too() {
    let confirmed = (0, "7 3 confirmed\n2023 3 confirmed\n".to_owned());
    for options in ["csv --certificate", "json --certificate", "csv --least"] {
        let printed = stdout(&format!("weight 7 2023 --format {options}"));
        assert_eq!(check("", &printed), confirmed, "{options}");
    }
    let saved = "sep=;\n\"n\";weight;witness\n7;3;\"2^2+2^1+2^0\"\n;;\n2023;3;2^277+2^8+2^0";
    assert_eq!(check("", saved), confirmed);
    for undecided in ["n,weight,witness,divisor\n7,,,", "[{\"n\":7,\"lower\":3}]"] {
        let (status, verdicts) = check("", undecided);
        assert!(status == 1 && verdicts.contains("unreadable"), "{verdicts}");
    }
    assert_refused(with_input("check", b"[{\"n\":7"), "JSON");
}

#[test]
fn a_line_of_another_option_is_told_to_use_certificate() {
    for options in ["7 --least", "29 --least", "7 --witness --flimsy"] {
        let (status, verdict) = check("", &stdout(&format!("weight {options}")));
        assert_eq!(status, 1);
        assert!(
            verdict.contains("fourth field") && verdict.contains("--certificate"),
            "{verdict}"
        );
    }
}
