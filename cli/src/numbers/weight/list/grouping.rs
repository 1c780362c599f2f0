//! Tells when digits with marks between them could be a single number, such as `1,000`.

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether commas or spaces could group the digits, in threes or the Indian way,
/// or a comma could start the decimals.
pub fn could_be_one_number(text: &str) -> bool {
    let is_space = |c: char| c.is_whitespace() && c != '\t';
    let grouped = regex!(r"^(\d{1,3}(,\d{3})+|\d{1,2}(,\d\d)*,\d{3})$");
    match text.split_once(',') {
        Some((whole, rest)) => is_digits(whole) && (is_digits(rest) || grouped.is_match(text)),
        None => text.contains(is_space) && grouped.is_match(&text.replace(is_space, ",")),
    }
}

/// Whether `right` could be the next group of a number that `left` ends with.
pub fn could_continue(left: &str, right: &str) -> bool {
    let left = left.rsplit(char::is_whitespace).next().unwrap_or(left);
    let right = right.split(char::is_whitespace).next().unwrap_or(right);
    is_digits(left) && left.len() <= 3 && is_digits(right) && right.len() == 3
}

/// Whether it is a group such as `000` or `023`, which no program prints as a number of its own.
pub fn is_padded_group(text: &str) -> bool {
    text.len() == 3 && text.starts_with('0') && is_digits(text)
}
