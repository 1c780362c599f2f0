//! What `estimate` counts. How well it times is measured, and not asserted.

use serde_json::Value;

use crate::lab::Lab;

fn estimate(lab: &Lab, options: &str) -> Value {
    let json = lab.succeed(&format!(
        "estimate --sample-time 1ms --format json {options}"
    ));
    serde_json::from_str(&json).unwrap()
}

fn column<'a>(estimate: &'a Value, name: &'a str) -> impl Iterator<Item = f64> + 'a {
    let levels = estimate["levels"].as_array().unwrap().iter();
    levels.map(move |level| level[name].as_f64().unwrap())
}

#[test]
fn it_adds_up_the_levels_that_are_missing() {
    for (kind, flag) in [("all", ""), ("primes", " --primes")] {
        let lab = Lab::new();
        let whole = estimate(&lab, &format!("--up-to 2^14{flag}"));
        assert_eq!(whole["kind"], kind);
        assert_eq!(column(&whole, "missing").sum::<f64>(), 8192.0);
        let (total, sum) = (
            whole["core_hours"].as_f64().unwrap(),
            column(&whole, "core_hours").sum::<f64>(),
        );
        assert!(total > 0.0 && (total / sum - 1.0).abs() < 1e-9);
        assert!(!lab.path("minham.db").exists());

        lab.succeed(&format!("run --up-to 2^12{flag}"));
        let rest = estimate(&lab, &format!("--up-to 2^14 --db minham.db{flag}"));
        assert!(column(&rest, "k").eq([13.0, 14.0]));
        let text = |k| lab.succeed(&format!("estimate --up-to 2^{k} --db minham.db{flag}"));
        assert!(text(14).contains("core-hours to 2^14"));
        assert_eq!(text(12), "nothing is missing up to 2^12\n");
    }
}

#[test]
fn bad_input_names_its_cause() {
    let lab = Lab::new();
    lab.fail("estimate --up-to 2^49", "limit of 2^48");
    lab.fail("estimate --up-to 2^8 --db absent.db", "no such checkpoint");
    lab.fail("estimate --up-to 2^8 --sample-time 0", "above 0");
}

#[test]
fn it_prices_a_confirmation() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^12 --double-check 1 --machine a");
    for (options, missing, elsewhere) in [
        ("2^12 --double-check 1 --machine a", 0.0, 0.0),
        ("2^12 --double-check 1 --machine b", 2048.0, 0.0),
        ("2^12 --double-check 1 --machine b --from 2^11", 1024.0, 0.0),
        ("2^12 --independent --machine a", 2048.0, 2048.0),
        ("2^13 --independent --machine b", 6144.0, 2048.0),
        ("2^13 --double-check 0.5 --from 2^12", 3072.0, 0.0),
    ] {
        let found = estimate(&lab, &format!("--db minham.db --up-to {options}"));
        let sums = ["missing", "elsewhere"].map(|name| column(&found, name).sum::<f64>());
        assert_eq!(sums, [missing, elsewhere], "{options}");
    }
}
