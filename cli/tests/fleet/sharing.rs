//! Runs that a group splits, confirms and merges.

use minham_checkpoint::{read_overview, read_results};

use crate::impostor::Impostor;
use crate::lab::Lab;

const KINDS: [&str; 2] = ["", " --primes"];

/// For each finished level, its number and whether two machines agree on all of it.
fn levels(lab: &Lab, name: &str) -> Vec<(u32, bool)> {
    let levels = read_results(&lab.path(name)).unwrap().levels.into_iter();
    levels
        .map(|it| (it.level.k(), it.independent == it.level.span().count()))
        .collect()
}

#[test]
fn a_run_from_a_level_shows_that_level_and_no_average() {
    for kind in KINDS {
        let lab = Lab::new();
        lab.succeed(&format!(
            "run --up-to 2^12 --db record.db --machine a{kind}"
        ));
        let from = format!("run --from 2^10 --up-to 2^12 --max-chunk 100 --machine b{kind}");
        let printed = lab.succeed(&from);
        assert_eq!(printed, lab.succeed("report --table checks"));
        assert!(
            printed.lines().count() == 3 && !printed.contains("C_av"),
            "{printed}"
        );
        assert_eq!(lab.succeed("report --format csv").lines().count(), 1);
        let status = lab.succeed("status --db minham.db");
        assert!(
            status.contains("level 11: finished\nlevel 12: finished"),
            "{status}"
        );
        let agreed =
            "level 11: counts agree, digests agree\nlevel 12: counts agree, digests agree\n";
        assert_eq!(lab.succeed("compare minham.db record.db"), agreed);

        lab.succeed("merge both.db record.db minham.db");
        assert!(
            levels(&lab, "both.db")
                .into_iter()
                .eq((1..=12).map(|k| (k, k > 10)))
        );
    }
}

#[test]
fn parts_extend_and_confirm_a_record_and_merge_into_one() {
    for kind in KINDS {
        let lab = Lab::new();
        let whole = lab.succeed(&format!("run --up-to 2^12 --db whole.db{kind}"));
        lab.succeed(&format!(
            "run --up-to 2^10 --max-chunk 90 --db record.db --machine a{kind}"
        ));
        for part in 1..=3 {
            lab.succeed(&format!("backup --db record.db {part}.db"));
            let options =
                format!("--part {part}/3 --db {part}.db --double-check 1 --machine b{kind}");
            let printed = lab.succeed(&format!("run --up-to 2^12 {options}"));
            assert!(printed.starts_with(&format!("part {part}/3 of levels 1 to 12 is done")));
        }
        let inputs = || ["1.db", "2.db", "3.db"].map(|name| lab.read(name));
        let before = inputs();
        lab.succeed("merge minham.db 1.db 2.db 3.db");
        assert!(inputs() == before);
        assert!(
            levels(&lab, "minham.db")
                .into_iter()
                .eq((1..=12).map(|k| (k, k <= 10)))
        );
        lab.succeed("merge again.db 3.db minham.db record.db 1.db");
        assert!(lab.read("again.db") == lab.read("minham.db"));
        lab.succeed("verify --all --certificates 0");
        assert_eq!(lab.succeed(&format!("run --up-to 2^12{kind}")), whole);
    }
}

#[test]
fn an_empty_slice_is_done_at_once() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^3 --part 1/100");
    assert_eq!(lab.status().done(), 0);
}

#[tokio::test]
async fn a_difference_is_named_in_either_order_and_a_third_machine_settles_it() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^9 --max-chunk 96 --db sound.db --machine sound");
    let options = "--up-to 2^9 --max-chunk 4 --double-check 0 --db faulty.db --machine faulty";
    let mut coordinator = lab.coordinator(options);
    // The number comes after the worker's first results, which are all checked.
    let faulty = Impostor::on(&lab, "faulty".parse().unwrap(), 1);
    faulty.work_miscounting(385).await;
    coordinator.exits_with(0);

    for (out, inputs) in [
        ("minham.db", "sound.db faulty.db"),
        ("other.db", "faulty.db sound.db"),
    ] {
        let printed = lab.fail(&format!("merge {out} {inputs}"), "352..448");
        assert!(
            printed.ends_with("level 9: the results for 352..448 differ\n"),
            "{printed}"
        );
    }
    assert!(lab.read("minham.db") == lab.read("other.db"));
    assert_eq!(levels(&lab, "minham.db").len(), 8);
    assert!(
        lab.succeed("status --db minham.db")
            .contains("one more machine")
    );
    lab.succeed("run --up-to 2^9 --machine third");
    lab.assert_right_up_to(9);
    let overview = read_overview(&lab.path("minham.db")).unwrap();
    assert!(
        overview
            .quarantined_machines
            .iter()
            .map(|it| &it.name)
            .eq(["faulty"])
    );

    lab.succeed("merge last.db faulty.db minham.db");
    assert_eq!(read_overview(&lab.path("last.db")).unwrap().disputes, 0);
}

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^6 --db all.db");
    lab.succeed("run --up-to 2^6 --db primes.db --primes");
    lab.succeed("run --up-to 2^6");
    lab.sql("UPDATE results SET checksum = 0 WHERE start = 8");
    lab.write("notes.txt", "some text");
    for (line, cause) in [
        ("merge all.db primes.db", "all.db: it already exists"),
        (
            "merge out.db all.db primes.db",
            "primes.db: it is a run over the primes only",
        ),
        (
            "merge out.db all.db minham.db",
            "minham.db: the checkpoint is damaged",
        ),
        (
            "merge out.db all.db notes.txt",
            "notes.txt: this is not a minham checkpoint",
        ),
        (
            "merge out.db absent.db",
            "absent.db: there is no such checkpoint",
        ),
        (
            "run --db out.db --up-to 2^6 --from 2^6",
            "level 6 alone is --from 2^5",
        ),
        (
            "run --db out.db --up-to 2^40 --from 37",
            "level 37 starts at 2^36",
        ),
        (
            "run --db out.db --up-to 2^6 --from 0",
            "the least start is 2^0",
        ),
        ("run --db out.db --up-to 2^6 --part 0/4", "1 <= I <= N"),
    ] {
        lab.fail(line, cause);
        assert!(!lab.path("out.db").exists(), "{line}");
    }
}
