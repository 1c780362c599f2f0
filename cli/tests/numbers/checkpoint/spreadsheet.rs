//! A report in CSV, after a spreadsheet has saved it.

use super::Run;
use crate::{assert_refused, success};

#[test]
fn lines_above_the_headings_are_skipped_and_a_changed_cell_is_explained() {
    let run = Run::up_to(12);
    let csv = run.stdout("report --format csv");
    let compare = |saved: &str| {
        run.write("saved.csv", saved);
        run.without_db("compare run.db saved.csv")
    };
    let agreement = success(compare(&csv));
    for saved in [
        format!("sep=;\r\n{}", csv.replace(',', ";")),
        format!("\"sep=,\"\n{csv}"),
        format!("Levels; 1 to 12, with a digest,,,\n,,,\n{csv}"),
        format!("A 7\" title\n\n{}", csv.replace(',', "\t")),
    ] {
        assert_eq!(success(compare(&saved)), agreement);
    }
    for (cell, saved, cause) in [
        ("3/2", "3-Feb", "into a date"),
        ("3/2", "03. Feb", "into a date"),
        ("3/2", "3/2/2026", "into a date"),
        ("3/2", "03.02.2026", "into a date"),
        ("3/2", "2026-03-02 00:00:00", "into a date"),
        ("3/2", "46083", "into a date"),
        ("3/2", "1.5", "into a decimal"),
        ("3/2", "1 1/2", "into a mixed fraction"),
        ("3/2", "###", "into an error"),
        ("1024", "1.02E+03", "into a rounded number"),
        ("1024", "\"1,024\"", "grouped digits"),
    ] {
        let saved = csv.replacen(&format!(",{cell},"), &format!(",{saved},"), 1);
        assert_refused(compare(&saved), cause);
    }
}
