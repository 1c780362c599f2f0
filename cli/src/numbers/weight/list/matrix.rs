//! A matrix as PARI prints it, such as the result of `factor`.

use super::sequence::without_label;

/// The rows as those of a plain table, each on its own line, if the text is a matrix.
pub fn as_table(text: &str) -> Option<String> {
    let text = without_label(text.trim_end());
    let inside = |row: &str, open: &str, close: &str| {
        let inside = row.trim().strip_prefix(open)?.strip_suffix(close)?;
        (!inside.contains(['[', ']'])).then(|| inside.to_owned())
    };
    // `print` writes one line, and the prompt a line for each row.
    let printed = inside(text, "[", "]").filter(|rows| rows.contains(';'));
    if let Some(rows) = printed.or_else(|| inside(text, "Mat([", "])")) {
        return Some(rows.replace(';', "\n"));
    }
    let row = |line: &str| match line.trim() {
        "" => Some(String::new()),
        line => inside(line, "[", "]").filter(|row| !row.contains(',')),
    };
    let rows: Vec<_> = text.lines().map(row).collect::<Option<_>>()?;
    Some(rows.join("\n"))
}
