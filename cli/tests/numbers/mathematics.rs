mod certificates;

use num_rational::BigRational;

use crate::{json, stdout};

#[test]
fn the_paper_gets_its_verdicts() {
    let findings = json("paper");
    let with = |verdict: &str| -> Vec<&str> {
        let matching = findings
            .as_array()
            .unwrap()
            .iter()
            .filter(|f| f["verdict"] == verdict);
        matching
            .map(|finding| finding["statement"].as_str().unwrap())
            .collect()
    };
    assert_eq!(
        with("refuted"),
        [
            "P_2 starts with 2, 5",
            "The mean of M(n) up to 2^18 is 3.11846",
            "The same recurrence with CO_av(k) as displayed, divided by 2^(k-1)",
            "The numerator of equation (2) is the sum of M(n) over the odd n below 2^k",
            "C_av(k) stays below pi",
            "The limit of C_av(k) is pi",
            "Conjecture 2: CO_av(k) is monotone",
        ]
    );
    assert_eq!(with("open").len(), 3);
    assert!(with("held").contains(&"The 18 fractions C_av(k)"));
    assert!(findings.to_string().contains("false at 8, 10, 13 ("));
}

#[test]
fn the_proven_bound_rises_with_effort_and_stays_below_the_estimate() {
    let fraction = |value: &serde_json::Value| -> BigRational {
        value["fraction"].as_str().unwrap().parse().unwrap()
    };
    let (low, high) = (json("limit --effort 12"), json("limit --effort 18"));
    assert_eq!(high["primitive_count"], 1752);
    assert_eq!(high["from_blocks"]["decimal"], "3.294738");
    assert!(fraction(&low["proven"]) < fraction(&high["proven"]));
    assert!(("3.36".."3.37").contains(&high["proven"]["decimal"].as_str().unwrap()));
    assert_eq!(high["estimate"], "3.3715");
}

#[test]
fn the_limit_shows_what_it_rests_on() {
    let lines = stdout("limit --effort 8 --primitives");
    for part in [
        "Proven: liminf",
        "43*127",
        "Estimate, not proven",
        "\n15 4\n31 5\n",
    ] {
        assert!(lines.contains(part), "{lines}");
    }
}
