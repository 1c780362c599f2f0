//! True lines, false lines and junk.

use minham_check::{Claim, DEFAULT_STEPS, Flaw, Verdict};

fn verdict(line: &str) -> Verdict {
    line.parse::<Claim>().expect(line).check(DEFAULT_STEPS)
}

/// The sum of the lowest `count` powers of 2.
fn ones(count: u32) -> String {
    let terms: Vec<_> = (0..count).map(|e| format!("2^{e}")).collect();
    terms.join("+")
}

#[test]
fn true_lines_are_confirmed() {
    for line in [
        "1 1 2^0 1",
        "1 1 2^340282366920938463463374607431768211455",
        "9223372036854775808 1 2^63 2",
        "6 2 2^2+2^1 6",
        "14 3 2^3+2^2+2^1 7",
        " 14\t3  2^1+2^3+2^2 14\r",
        "2023 3 2^277+2^8+2^0",
        "7 3 2^300000000000000000000000000000000000002+2^1+2^0",
        &format!("{} 64 {}", u64::MAX, ones(64)),
    ] {
        assert_eq!(verdict(line), Verdict::Confirmed, "{line}");
    }
}

#[test]
fn false_lines_are_refuted_with_their_flaw() {
    for (line, flaw) in [
        // Too heavy.
        ("11 3 2^3+2^1+2^0 11", Flaw::LighterMultiple(2)),
        ("23 4 2^4+2^2+2^1+2^0 23", Flaw::LighterMultiple(3)),
        ("1 2 2^1+2^0 1", Flaw::LighterMultiple(1)),
        ("8 2 2^4+2^3 8", Flaw::LighterMultiple(1)),
        (&format!("3 200 {}", ones(200)), Flaw::LighterMultiple(2)),
        // Too light.
        ("7 2 2^3+2^0 7", Flaw::Remainder(2)),
        ("7 2 2^2+2^1+2^0 7", Flaw::TermCount(3)),
        ("1 0 2^0 1", Flaw::TermCount(1)),
        ("14 3 2^2+2^1+2^0 7", Flaw::Remainder(7)),
        // These sums wrap to 0 in 64 bits.
        ("18446744073709551615 1 2^64", Flaw::Remainder(1)),
        ("18446744073709551615 2 2^127+2^63", Flaw::Remainder(1)),
        ("3 3 2^0+2^0+2^2 3", Flaw::RepeatedExponent(0)),
        ("4 2 2^1+2^01 4", Flaw::RepeatedExponent(1)),
        ("11 3 2^3+2^1+2^0 7", Flaw::NotADivisor),
        ("7 3 2^2+2^1+2^0 0", Flaw::NotADivisor),
        ("7 3 2^2+2^1+2^0 14", Flaw::NotADivisor),
        // The weight is right, but this divisor does not show it.
        ("21 3 2^4+2^2+2^0 3", Flaw::LighterMultiple(2)),
    ] {
        assert_eq!(verdict(line), Verdict::Refuted(flaw), "{line}");
    }
}

#[test]
fn of_all_small_multiples_only_the_lightest_are_confirmed() {
    for n in 1..400u64 {
        let weights = (1..200).filter_map(|k| {
            let multiple = k * n;
            let terms = (0..64).filter(|e| multiple >> e & 1 == 1);
            let terms: Vec<_> = terms.map(|e| format!("2^{e}")).collect();
            let line = format!("{n} {} {}", terms.len(), terms.join("+"));
            (verdict(&line) == Verdict::Confirmed).then_some(multiple.count_ones())
        });
        let lightest = (1..5000).map(|k| (k * n).count_ones()).min();
        for weight in weights {
            assert_eq!(Some(weight), lightest, "{n}");
        }
    }
}

#[test]
fn junk_is_no_claim() {
    for line in [
        "",
        "7 3",
        "7 3 2^2+2^1+2^0 7 7",
        "0 1 2^0 1",
        "-7 3 2^2+2^1+2^0",
        "+7 3 2^2+2^1+2^0",
        "７ 3 2^2+2^1+2^0",
        "18446744073709551623 3 2^2+2^1+2^0 7",
        "7 4294967299 2^2+2^1+2^0",
        "7 3 2^2+2^1+2^0 18446744073709551623",
        "7 3 2^2+2^1+2^0+",
        "7 3 2^2+2^1+1",
        "7 2 2^3-2^0",
        "7 3 2^2+2^1+2^-3",
        "7 3 2^2+2^1+2^",
        "7 3 2^2+2^1+2^2^3",
        "1 1 2^340282366920938463463374607431768211456",
        "7 undecided: 3 <= M(n) <= 4",
    ] {
        assert!(line.parse::<Claim>().is_err(), "{line}");
    }
}

#[test]
fn too_few_steps_confirm_nothing_and_still_refute_a_witness() {
    let with_no_steps = |line: &str| line.parse::<Claim>().unwrap().check(0);
    assert_eq!(verdict("89 4 2^6+2^4+2^3+2^0"), Verdict::Confirmed);
    assert_eq!(with_no_steps("89 4 2^6+2^4+2^3+2^0"), Verdict::BeyondLimit);
    assert_eq!(
        with_no_steps("89 4 2^6+2^4+2^3+2^1"),
        Verdict::Refuted(Flaw::Remainder(1))
    );
}
