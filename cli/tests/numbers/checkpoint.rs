mod compare;
mod primes;
mod spreadsheet;

use serde_json::json;
use tempfile::TempDir;

use crate::{assert_refused, command, success};

/// A folder that holds the checkpoint of a finished run.
struct Run(TempDir);

impl Run {
    fn up_to(level: u32) -> Self {
        let run = Self(TempDir::new().unwrap());
        run.stdout(&format!("run --up-to 2^{level}"));
        run
    }

    fn of_primes(level: u32) -> Self {
        let run = Self(TempDir::new().unwrap());
        run.stdout(&format!("run --primes --up-to 2^{level}"));
        run
    }

    fn without_db(&self, args: &str) -> std::process::Output {
        command(args).current_dir(&self.0).output().unwrap()
    }

    fn output(&self, args: &str) -> std::process::Output {
        self.without_db(&format!("{args} --db run.db"))
    }

    fn json(&self, args: &str) -> serde_json::Value {
        serde_json::from_str(&self.stdout(&format!("{args} --format json"))).unwrap()
    }

    fn write(&self, name: &str, content: &str) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn stdout(&self, args: &str) -> String {
        success(self.output(args))
    }

    fn file(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn the_csv_has_the_papers_18_fractions() {
    let csv = Run::up_to(18).stdout("report --format csv");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert!(rows.iter().all(|row| row.len() == rows[0].len()));
    let column = |name| {
        let place = rows[0].iter().position(|&heading| heading == name).unwrap();
        rows[1..]
            .iter()
            .map(|row| row[place])
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(
        column("c_av"),
        "1 3/2 2 9/4 39/16 21/8 45/16 183/64 47/16 761/256 3079/1024 3111/1024 6253/2048 \
         25213/8192 25327/8192 101849/32768 12781/4096 410497/131072"
    );
    assert!(column("co_av").starts_with("1 2 5/2 5/2 21/8 45/16 3 93/32 "));
    assert!(column("m_av").ends_with(" 408745/131072"));
    assert!(column("weight_3").ends_with(" 17340 35416"));
    assert!(column("prime_count").starts_with("0 2 2 2 5 7 13 "));
}

#[test]
fn every_format_tells_the_same() {
    let run = Run::up_to(14);
    let levels: serde_json::Value =
        serde_json::from_str(&run.stdout("report --format json")).unwrap();
    assert_eq!(levels[1]["prime_shares"], json!({"1": 0.5, "2": 0.5}));
    assert_eq!(levels[4]["weights"], json!({"2": 5, "3": 2, "5": 1}));
    assert_eq!(levels[4]["sturdy_count"], 3);
    assert_eq!(levels[4]["m_av"], "35/16");
    let table = run.stdout("report");
    assert!(table.contains("25213/8192  3.07775879"), "{table}");
    assert!(
        table.contains(levels[13]["digest"].as_str().unwrap()),
        "{table}"
    );
    assert!(
        run.stdout("report --format latex")
            .contains("5 & 39/16 & 2.43750000 \\\\\n")
    );

    let sturdy = run.stdout("report --sturdy-primes").replace('\n', " ");
    assert_eq!(sturdy, "2 3 5 7 17 31 73 89 127 257 1801 2089 8191 ");
    assert_eq!(
        run.stdout("report --least-primes"),
        "1 2\n2 3\n3 7\n4 89\n5 31\n6 13367\n7 127\n13 8191\n"
    );
    assert!(
        run.stdout("report --least-primes --format csv")
            .starts_with("weight,prime\n1,2\n")
    );
}

#[test]
fn plots_are_written_by_their_ending() {
    for level in [1, 13] {
        let run = Run::up_to(level);
        for (kind, label) in [
            ("averages", "proven"),
            ("weights", "M ≥ 7"),
            ("primes", "17/24"),
        ] {
            run.stdout(&format!("plot --kind {kind} --output figure.svg"));
            let svg = String::from_utf8(run.file("figure.svg")).unwrap();
            assert!(
                svg.starts_with("<svg width=\"7.000in\"") && svg.contains(label),
                "{svg}"
            );
        }
    }
    let run = Run::up_to(5);
    run.stdout("plot --kind primes --output figure.PNG");
    assert!(run.file("figure.PNG").starts_with(b"\x89PNG"));
    assert_refused(
        run.output("plot --kind primes --output missing/figure.svg"),
        "cannot write",
    );
}

#[test]
fn the_paper_uses_levels_past_its_own() {
    let record = concat!(env!("CARGO_MANIFEST_DIR"), "/../results/record.db");
    let findings = success(command("paper --db").arg(record).output().unwrap());
    for part in [
        "levels 2 to 38",
        "alone give 12439/3937 > 3.1595",
        "fitted, not proven",
        "0.13532 at level 38, where 0.13526 is counted, and 0.094 at level 64",
    ] {
        assert!(findings.contains(part), "{findings}");
    }
}

#[test]
fn the_rare_weights_of_primes_have_a_scale_of_their_own() {
    let run = Run::of_primes(22);
    run.stdout("plot --kind primes --output figure.svg");
    let svg = String::from_utf8(run.file("figure.svg")).unwrap();
    // Of the 295,947 primes below 2^22, a few have weight 6.
    assert!(svg.contains("M = 6") && svg.contains("10⁻⁵"), "{svg}");
}

#[test]
fn another_file_is_refused_and_left_alone() {
    let run = Run(TempDir::new().unwrap());
    std::fs::write(run.0.path().join("run.db"), "notes").unwrap();
    for args in ["report", "paper", "plot --output figure.svg"] {
        assert_refused(run.output(args), "run.db");
    }
    assert_eq!(run.file("run.db"), b"notes");
}

#[test]
fn one_machine_confirms_but_is_not_independent() {
    let run = Run(TempDir::new().unwrap());
    run.stdout("run --up-to 2^8 --double-check 1 --machine one");
    let counts = || {
        let level = &run.json("report")[7];
        json!([level["independent_count"], level["confirmed_count"]])
    };
    assert_eq!(counts(), json!([0, 64]));
    let table = run.stdout("report --table checks");
    assert!(
        table.contains("on two machines  confirmed twice\n"),
        "{table}"
    );
    assert!(
        table.ends_with("64                0               64\n"),
        "{table}"
    );
    run.stdout("run --up-to 2^8 --double-check 1 --machine two");
    assert_eq!(counts(), json!([64, 64]));
}

#[test]
fn the_first_releases_columns_keep_their_places() {
    let csv = Run::up_to(8).stdout("report --format csv");
    let first = include_str!("checkpoint/levels-1-to-8.csv")
        .lines()
        .next()
        .unwrap();
    assert_eq!(
        csv.lines().next().unwrap(),
        format!("{first},independent_count")
    );
}

#[test]
fn one_table_is_picked_in_every_format() {
    let run = Run::up_to(5);
    let whole = run.stdout("report");
    for name in ["averages", "weights", "prime-shares", "sturdy", "checks"] {
        let table = run.stdout(&format!("report --table {name}"));
        assert!(
            whole.contains(&table) && table.lines().count() <= 6,
            "{table}"
        );
    }
    assert_eq!(
        run.stdout("report --table sturdy --format csv")
            .lines()
            .next(),
        Some("k,odd_count,sturdy_count,prime_count,sturdy_prime_count")
    );
    assert_eq!(
        run.json("report --table weights")[4],
        json!({"k": 5, "weights": {"2": 5, "3": 2, "5": 1}})
    );
    let floats = run.stdout("report --table averages --format latex");
    assert!(
        floats.starts_with("\\begin{table}\n\\centering\n\\caption{The mean $C_{av}(k)$ of"),
        "{floats}"
    );
    assert!(floats.contains("\\label{tab:averages-3}"), "{floats}");
    assert!(
        !run.stdout("report --format latex")
            .contains("\\begin{table}")
    );
    assert_refused(
        run.output("report --table sturdy --least-primes"),
        "cannot be used",
    );
}

#[test]
fn a_report_gives_the_same_figure_as_its_checkpoint() {
    let run = Run::up_to(12);
    let csv = run.stdout("report --format csv");
    run.write("levels.csv", &csv);
    for kind in ["averages", "weights", "primes"] {
        run.stdout(&format!("plot --kind {kind} --output a.svg"));
        success(run.without_db(&format!(
            "plot --kind {kind} --report levels.csv --output b.svg"
        )));
        assert_eq!(run.file("a.svg"), run.file("b.svg"));
    }
    let with_gap: Vec<_> = csv.lines().filter(|line| !line.starts_with("3,")).collect();
    run.write("levels.csv", &with_gap.join("\n"));
    assert_refused(
        run.without_db("plot --report levels.csv --output b.svg"),
        "lacks level 3",
    );
}

#[test]
fn figures_and_the_paper_show_the_bound_of_a_file_or_name_their_effort() {
    let run = Run::up_to(5);
    let figure = |args: &str| {
        run.stdout(&format!("plot --output figure.svg {args}"));
        String::from_utf8(run.file("figure.svg")).unwrap()
    };
    assert!(figure("").contains("3.3647 (effort 18)"));

    let saved = crate::json("limit --effort 12");
    let (decimal, saved) = (
        &saved["proven"]["decimal"].as_str().unwrap(),
        saved.to_string(),
    );
    run.write("limit.json", &saved);
    let bound = &decimal[..6];
    assert!(figure("--limit limit.json").contains(&format!("{bound} (effort 12)")));
    let evidence = format!("{bound} is proven; see `minham limit --effort 12`");
    assert!(run.stdout("paper --limit limit.json").contains(&evidence));

    for (content, cause) in [
        (&saved.replace(decimal, "3.999999"), "do not agree"),
        (&"3.37".into(), "not the output"),
    ] {
        run.write("limit.json", content);
        assert_refused(run.output("paper --limit limit.json"), cause);
    }
}
