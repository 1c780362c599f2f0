use super::Run;
use crate::{assert_refused, success, text};

/// Written by the first release, which had no `independent_count`.
const PUBLISHED: &str = include_str!("levels-1-to-8.csv");

impl Run {
    fn compare_with(&self, csv: &str) -> std::process::Output {
        self.write("other.csv", csv);
        self.without_db("compare run.db other.csv")
    }
}

fn all_agree(levels: u32, what: &str) -> String {
    (1..=levels)
        .map(|k| format!("level {k}: {what}\n"))
        .collect()
}

#[test]
fn checkpoints_and_reports_agree_on_their_common_levels() {
    let run = Run::up_to(10);
    let agreement = |levels| all_agree(levels, "counts agree, digests agree");
    assert_eq!(
        success(run.without_db("compare run.db run.db")),
        agreement(10)
    );
    assert_eq!(
        success(run.compare_with(&run.stdout("report --format csv"))),
        agreement(10)
    );
    let from_a_spreadsheet = format!(
        "\u{feff}{}",
        PUBLISHED.replace(',', ";").replace('\n', "\r\n")
    );
    for csv in [PUBLISHED, &from_a_spreadsheet] {
        assert_eq!(success(run.compare_with(csv)), agreement(8));
    }
}

#[test]
fn a_change_to_any_count_or_digest_is_a_difference() {
    let run = Run::up_to(8);
    let lines: Vec<Vec<&str>> = PUBLISHED
        .lines()
        .map(|line| line.split(',').collect())
        .collect();
    for (place, name) in lines[0].iter().enumerate().skip(1) {
        if ["decimal", "share", "confirmed"]
            .iter()
            .any(|word| name.contains(word))
        {
            continue;
        }
        let mut changed = lines.clone();
        changed[7][place] = if *name == "digest" {
            "0x0123456789abcdef"
        } else {
            "99"
        };
        let changed: Vec<_> = changed.iter().map(|cells| cells.join(",")).collect();
        let output = run.compare_with(&changed.join("\n"));
        let verdicts = text(&output.stdout);
        let differing: Vec<_> = verdicts
            .lines()
            .filter(|line| line.contains("differ"))
            .collect();
        let expected = match *name {
            "digest" => "level 7: counts agree, digests differ".into(),
            _ => format!(
                "level 7: counts differ, digests agree; {name} is {} against 99",
                lines[7][place]
            ),
        };
        assert_eq!(
            (output.status.code(), differing),
            (Some(1), vec![expected.as_str()])
        );
    }
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let run = Run::up_to(4);
    let lines: Vec<_> = PUBLISHED.lines().collect();
    for (csv, cause) in [
        (lines[0].to_owned(), "nothing to compare"),
        ([lines[0], lines[8]].join("\n"), "nothing to compare"),
        ([lines[0], lines[2], lines[2]].join("\n"), "level 2 twice"),
        (PUBLISHED[..PUBLISHED.len() - 40].to_owned(), "row 8 has"),
        (
            PUBLISHED.replace(",3/2,", ",3-Feb,"),
            "\"3-feb\" under c_av",
        ),
        (PUBLISHED.replace(",3/2,", ",3/0,"), "\"3/0\" under c_av"),
        (PUBLISHED.replace("weight_2,", "weight_3,"), "two columns"),
        (
            run.stdout("report --table checks --format csv"),
            "no column prime_count",
        ),
        (String::new(), "not the whole output"),
    ] {
        assert_refused(run.compare_with(&csv), cause);
    }
    assert_refused(run.without_db("compare run.db missing.db"), "missing.db");
}

#[test]
fn the_two_kinds_of_run_are_compared_by_their_primes() {
    let run = Run::of_primes(10);
    assert_eq!(
        success(run.compare_with(PUBLISHED)),
        all_agree(8, "counts of primes agree")
    );
    let own = run.stdout("report --format csv");
    assert_eq!(
        success(run.compare_with(&own)),
        all_agree(10, "counts agree, digests agree")
    );
    let output = run.compare_with(&PUBLISHED.replace("primes_3,primes_4", "primes_4,primes_3"));
    assert!(
        text(&output.stdout).contains("level 3: counts of primes differ; primes_3 is 1 against 0")
    );
    assert_eq!(output.status.code(), Some(1));
}
