//! What reports, figures and the paper's check make of a run of primes.

use super::Run;
use crate::{assert_refused, text};

#[test]
fn the_columns_and_lists_on_primes_are_those_of_a_run_over_all_n() {
    let (all, primes) = (Run::up_to(14), Run::of_primes(14));
    for args in [
        "report --least-primes",
        "report --sturdy-primes",
        "report --table primes",
        "report --table prime-counts --format json",
        "report --table prime-shares --format latex",
    ] {
        assert_eq!(primes.stdout(args), all.stdout(args), "{args}");
    }
    let csv = primes.stdout("report --format csv");
    assert!(
        csv.starts_with(
            "k,odd_count,confirmed_count,prime_count,sturdy_prime_count,prime_digest,primes_1,"
        ),
        "{csv}"
    );
    let level = &primes.json("report")[4];
    assert_eq!(level["primes"], serde_json::json!({"2": 3, "3": 1, "5": 1}));
    assert!(level["prime_digest"].is_string() && level.get("c_av").is_none());
    assert!(
        primes
            .stdout("report")
            .starts_with(&primes.stdout("run --primes --up-to 2^14"))
    );

    for run in [&all, &primes] {
        run.stdout("plot --kind primes --output figure.svg");
    }
    assert_eq!(primes.file("figure.svg"), all.file("figure.svg"));
}

#[test]
fn the_heavy_primes_are_listed_with_their_weights() {
    let run = Run::of_primes(8);
    assert_eq!(
        run.stdout("report --heavy-primes"),
        "31 5\n89 4\n127 7\n223 4\n233 4\n"
    );
    assert!(
        run.stdout("report --heavy-primes --format csv")
            .starts_with("prime,weight\n31,5\n")
    );
    assert_refused(
        Run::up_to(8).output("report --heavy-primes"),
        "run --primes",
    );
}

#[test]
fn what_needs_all_n_says_so() {
    let run = Run::of_primes(8);
    for args in [
        "report --table averages",
        "report --table weights --format csv",
        "plot --output figure.svg",
        "plot --kind weights --output figure.svg",
    ] {
        assert_refused(run.output(args), "needs all n");
    }
}

#[test]
fn the_paper_takes_only_its_statements_on_primes_further() {
    let output = Run::of_primes(24).output("paper");
    let findings = text(&output.stdout);
    assert!(
        findings.contains("of the 1077871 primes below 2^24"),
        "{findings}"
    );
    assert!(findings.contains("levels 2 to 22"), "{findings}");
    assert!(text(&output.stderr).contains("need all n"));
}
