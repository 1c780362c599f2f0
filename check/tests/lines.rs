//! True lines, false lines and junk.

use minham_check::{AnyClaim, Claim, DEFAULT_STEPS, Flaw, Verdict};
use num_bigint::BigUint;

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

fn any_verdict(line: &str, steps: u64) -> Option<Verdict> {
    line.parse::<AnyClaim>().expect(line).check(steps)
}

/// The line for n whose witness is `multiple`.
fn line_of(n: &BigUint, multiple: &BigUint, base: u32) -> String {
    let digits = multiple.to_radix_le(base);
    let terms = digits.iter().enumerate().filter(|&(_, &digit)| digit > 0);
    let terms: Vec<_> = terms.map(|(e, d)| format!("{d}*{base}^{e}")).collect();
    let weight: u32 = digits.iter().copied().map(u32::from).sum();
    format!("{n} {weight} {}", terms.join("+"))
}

#[test]
fn other_bases_are_read_from_the_witness() {
    let refuted = Verdict::Refuted;
    for (line, verdict) in [
        ("79 4 10^5+2*10^4+10^0 79", Verdict::Confirmed),
        ("1000 1 10^3", Verdict::Confirmed),
        ("12 3 3*10^2 3", Verdict::Confirmed),
        ("2 2 2*3^0", Verdict::Confirmed),
        ("8 4 2*3^1+2*3^0", Verdict::Confirmed),
        ("65535 65535 65535*65536^0", Verdict::Confirmed),
        (
            "341 8 3*10^2+4*10^1+10^0",
            refuted(Flaw::LighterMultiple(4)),
        ),
        ("12 3 3*10^1 3", refuted(Flaw::Remainder(6))),
        ("12 3 3*10^2 4", refuted(Flaw::LighterMultiple(1))),
        ("79 3 10^5+2*10^4+10^0", refuted(Flaw::TermCount(4))),
        ("3 3 2*10^0+10^0", refuted(Flaw::RepeatedPlace)),
    ] {
        assert_eq!(any_verdict(line, DEFAULT_STEPS), Some(verdict), "{line}");
        assert!(line.parse::<Claim>().is_err(), "{line}");
    }
    for witness in [
        "10^1+2^0",
        "11*10^0",
        "0*10^1+10^0",
        "1^3",
        "0^0",
        "65537^1",
        "*10^1",
    ] {
        assert!(format!("11 2 {witness}").parse::<AnyClaim>().is_err());
    }
}

#[test]
fn of_the_multiples_in_a_short_period_only_the_lightest_are_confirmed() {
    for (base, period, z) in [(2u32, 83, 167u32), (10, 44, 89), (7, 42, 344), (3, 60, 1)] {
        let n = (BigUint::from(base).pow(period) - 1u8) / z;
        let lines: Vec<_> = (1..=z).map(|j| line_of(&n, &(&n * j), base)).collect();
        let weight = |line: &String| line.parse::<AnyClaim>().unwrap().weight();
        let least = lines.iter().map(weight).min().unwrap();
        for line in &lines {
            match any_verdict(line, DEFAULT_STEPS).unwrap() {
                Verdict::Confirmed => assert_eq!(weight(line), least),
                Verdict::Refuted(Flaw::LighterMultiple(w)) => {
                    assert!((least..weight(line)).contains(&w))
                }
                other => panic!("{line}: {other}"),
            }
        }
    }
}

#[test]
fn large_numbers_are_checked_as_far_as_the_searches_reach() {
    let two = BigUint::from(2u8);
    let prime = two.pow(255) - 19u8;
    let pair = format!("{prime} 2 2^{}+2^0", &prime >> 1);
    assert_eq!(any_verdict(&pair, 1 << 20), Some(Verdict::Confirmed));
    assert_eq!(any_verdict(&pair, 0), None);
    let wrong = format!("{prime} 2 2^100+2^0");
    let flaw = Verdict::Refuted(Flaw::LargeRemainder);
    assert_eq!(any_verdict(&wrong, 1 << 20), Some(flaw));
    let padded = format!("{prime} 3 2^{}+2^{}+2^0", (&prime >> 1) + 1u8, &prime - 1u8);
    let flaw = Verdict::Refuted(Flaw::LighterMultiple(2));
    assert_eq!(any_verdict(&padded, 1 << 20), Some(flaw));
    let own = line_of(&prime, &prime, 2);
    assert_eq!(any_verdict(&own, u64::MAX), Some(Verdict::BeyondLimit));
    let triple = two.pow(162) + two.pow(81) + 1u8;
    let own = line_of(&triple, &triple, 2);
    assert_eq!(any_verdict(&own, 1 << 20), Some(Verdict::Confirmed));
}
