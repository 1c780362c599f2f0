//! Whole numbers as users write them: `268435456`, `2^28`, `1e10`, `(2^49-1)/127`.

use std::iter::Peekable;
use std::num::NonZeroU64;
use std::str::Chars;

use minham_solver::large::Number;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// The characters other than digits. It bounds the depth of recursion and the number of steps.
const MAX_LENGTH: usize = 256;

/// Steps on the way may pass the largest n, as in `(2^131073-1)/7`, but not this.
const MAX_BITS: u64 = 2 * Number::MAX_EXPONENT;

/// Why a text is not a number that minham takes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("not a number; write digits, or an expression such as 2^61-1 or 3*5*17")]
    Malformed,
    #[error(
        "ambiguous, since {0:?} may group digits, start decimals or divide a list; write one whole number without it"
    )]
    Separator(char),
    #[error(
        "ambiguous, since scientific notation may have lost digits; write every digit, or a power such as 10^15"
    )]
    Scientific,
    #[error("ambiguous, since it looks like a date; write its value in digits")]
    Date,
    #[error("ambiguous, since it may be two columns; space a sum evenly, as 5 - 1 or 5-1")]
    Columns,
    #[error(
        "ambiguous, since # may mark a primorial; write out its product, or put a space before a comment"
    )]
    Primorial,
    #[error("negative; numbers must be at least 1")]
    Negative,
    #[error("zero; numbers must be at least 1")]
    Zero,
    #[error("too large; numbers must be below 2^64")]
    TooLarge,
    #[error("too large; n may be at most 2^{}", Number::MAX_EXPONENT)]
    PastLargest,
    #[error("not a whole number")]
    Fraction,
    #[error("a division by zero")]
    DivisionByZero,
    #[error("longer than {MAX_LENGTH} characters, besides its digits")]
    TooLong,
}

/// Where a text stands, which decides whether a program may have written it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Argument,
    List,
}

/// Reads a number from 0 to 2^64 - 1, in decimal or with `+ - * / ^`, brackets and `e`.
pub fn parse_number(text: &str) -> Result<u64, NumberError> {
    if let Ok(number) = text.trim().parse() {
        return Ok(number);
    }
    match evaluate(text, Source::Argument)? {
        value if value.is_negative() => Err(NumberError::Negative),
        value => value.to_u64().ok_or(NumberError::TooLarge),
    }
}

/// As [`parse_number`], but refuses 0, which has no positive multiple.
pub fn parse_positive(text: &str) -> Result<NonZeroU64, NumberError> {
    NonZeroU64::new(parse_number(text)?).ok_or(NumberError::Zero)
}

/// As [`parse_positive`], but up to the largest n that the solver takes.
pub fn parse_large(text: &str) -> Result<Number, NumberError> {
    parse(text, Source::Argument)
}

/// As [`parse_large`], but refuses what a program may have rounded, or printed as two columns.
pub fn parse_listed(text: &str) -> Result<Number, NumberError> {
    parse(text, Source::List)
}

/// The end of a range, which leaves it out and so may be 2^64.
pub fn parse_end(text: &str) -> Result<u128, NumberError> {
    const END: u128 = 1 << u64::BITS;
    match parse_positive(text) {
        Err(NumberError::TooLarge) if evaluate(text, Source::Argument)? == END.into() => Ok(END),
        other => other.map(|end| end.get().into()),
    }
}

fn parse(text: &str, source: Source) -> Result<Number, NumberError> {
    if let Ok(word) = text.trim().parse::<NonZeroU64>() {
        return Ok(word.into());
    }
    let value = evaluate(text, source).map_err(|why| match why {
        NumberError::TooLarge => NumberError::PastLargest,
        other => other,
    })?;
    match value.to_biguint().ok_or(NumberError::Negative)? {
        value if value.is_zero() => Err(NumberError::Zero),
        value => value.try_into().or(Err(NumberError::PastLargest)),
    }
}

fn evaluate(text: &str, source: Source) -> Result<BigInt, NumberError> {
    let text = text.trim();
    if text.chars().filter(|c| !c.is_ascii_digit()).count() > MAX_LENGTH {
        return Err(NumberError::TooLong);
    }
    let text = text.replace("**", "^").replace('−', "-");
    refuse_ambiguous(&text)?;
    if source == Source::List && could_be_columns(&text) {
        return Err(NumberError::Columns);
    }
    let chars = text.chars().peekable();
    let mut parser = Parser { chars, source };
    let value = parser.sum()?;
    match parser.peek() {
        Some('#') => Err(NumberError::Primorial),
        Some(_) => Err(NumberError::Malformed),
        None => Ok(value),
    }
}

/// Whether spaces part what may be signed numbers, as in `5 -1`, or a tab stands before a sign.
fn could_be_columns(text: &str) -> bool {
    let is_signed = |word: &str| {
        let rest = word.strip_prefix(['+', '-']);
        rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let is_plain = |word: &str| {
        let digits = word.trim_start_matches(['+', '-']);
        !digits.is_empty()
            && digits
                .chars()
                .all(|c| c.is_ascii_digit() || c == 'e' || c == 'E')
    };
    let words = text.split_whitespace();
    words.clone().all(is_plain) && words.skip(1).any(is_signed)
        || text.split('\t').skip(1).map(str::trim).any(is_signed)
}

fn refuse_ambiguous(text: &str) -> Result<(), NumberError> {
    let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    if let Some((mantissa, exponent)) = text.split_once(['e', 'E'])
        && mantissa.contains([',', ' '])
        && mantissa.trim_end().split(['.', ',']).all(all_digits)
        && all_digits(exponent.trim_start_matches(['+', '-']))
    {
        return Err(NumberError::Scientific);
    }
    let is_date = |mark| {
        let parts = text.split(mark);
        let is_padded = |part: &str| part.len() == 2 && part.starts_with('0');
        parts.clone().all(all_digits)
            && match parts.clone().count() {
                2 => parts.clone().any(is_padded),
                count => count == 3,
            }
    };
    if is_date('-') || is_date('/') {
        return Err(NumberError::Date);
    }
    let is_separator = |c: char| c.is_whitespace() || ",.;'’_".contains(c);
    let mut groups = text.split(is_separator).filter(|part| !part.is_empty());
    match text.chars().find(|&c| is_separator(c)) {
        Some(mark) if groups.clone().count() > 1 && groups.all(all_digits) => {
            Err(NumberError::Separator(mark))
        }
        _ => Ok(()),
    }
}

/// Recursive descent, one method for each level of precedence.
struct Parser<'a> {
    chars: Peekable<Chars<'a>>,
    source: Source,
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        while self.chars.next_if(|c| c.is_whitespace()).is_some() {}
        self.chars.peek().copied()
    }

    fn take(&mut self, symbol: char) -> bool {
        self.peek() == Some(symbol) && self.chars.next().is_some()
    }

    fn sum(&mut self) -> Result<BigInt, NumberError> {
        let mut value = self.product()?;
        loop {
            if self.take('+') {
                value += self.product()?;
            } else if self.take('-') {
                value -= self.product()?;
            } else {
                return Ok(value);
            }
        }
    }

    fn product(&mut self) -> Result<BigInt, NumberError> {
        let mut value = self.power()?;
        loop {
            if self.take('*') {
                value = bounded(value * self.power()?)?;
            } else if self.take('/') {
                value = divide(value, self.power()?)?;
            } else {
                return Ok(value);
            }
        }
    }

    fn power(&mut self) -> Result<BigInt, NumberError> {
        if self.take('-') {
            return Ok(-self.power()?);
        }
        let base = self.atom()?;
        if !self.take('^') {
            return Ok(base);
        }
        raise(base, self.power()?)
    }

    fn atom(&mut self) -> Result<BigInt, NumberError> {
        if self.take('(') {
            let value = self.sum()?;
            return match self.peek() {
                Some('#') => Err(NumberError::Primorial),
                _ if self.take(')') => Ok(value),
                _ => Err(NumberError::Malformed),
            };
        }
        self.literal()
    }

    /// Digits, or scientific notation such as `1e10`, which is exact.
    fn literal(&mut self) -> Result<BigInt, NumberError> {
        let number = |digits: &str| match digits.trim_start_matches('0').len() as u64 {
            // A digit holds over 3 bits, and reading too many would take hours.
            count if 3 * count > MAX_BITS => Err(NumberError::TooLarge),
            _ => digits.parse::<BigInt>().or(Err(NumberError::Malformed)),
        };
        let whole = self.digits();
        let decimals = self.chars.next_if_eq(&'.').map(|_| self.digits());
        if self.chars.next_if(|c| matches!(c, 'e' | 'E')).is_none() {
            return match decimals {
                Some(_) => Err(NumberError::Malformed),
                None => number(&whole),
            };
        }
        let sign = self.chars.next_if(|c| matches!(c, '+' | '-'));
        let exponent = number(&self.digits())?;
        // Programs print rounded numbers with a point, a signed exponent, or both.
        let may_be_rounded = match self.source {
            Source::Argument => decimals.is_some() && sign.is_some(),
            Source::List => decimals.is_some() || sign.is_some(),
        };
        let decimals = decimals.unwrap_or_default();
        let mantissa = number(&(whole + &decimals))?;
        if may_be_rounded || sign == Some('-') {
            return Err(NumberError::Scientific);
        }
        let scaled = bounded(mantissa * raise(10.into(), exponent)?)?;
        divide(scaled, raise(10.into(), decimals.len().into())?)
    }

    fn digits(&mut self) -> String {
        std::iter::from_fn(|| self.chars.next_if(char::is_ascii_digit)).collect()
    }
}

fn divide(dividend: BigInt, divisor: BigInt) -> Result<BigInt, NumberError> {
    if divisor.is_zero() {
        return Err(NumberError::DivisionByZero);
    }
    if !dividend.is_multiple_of(&divisor) {
        return Err(NumberError::Fraction);
    }
    Ok(dividend / divisor)
}

fn bounded(value: BigInt) -> Result<BigInt, NumberError> {
    let fits = value.bits() <= MAX_BITS;
    fits.then_some(value).ok_or(NumberError::TooLarge)
}

fn raise(base: BigInt, exponent: BigInt) -> Result<BigInt, NumberError> {
    if exponent.is_negative() {
        return Err(NumberError::Fraction);
    }
    match exponent.to_u32() {
        Some(exponent) if base.bits().saturating_sub(1) * u64::from(exponent) <= MAX_BITS => {
            bounded(base.pow(exponent))
        }
        _ => Err(NumberError::TooLarge),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evaluates_with_the_usual_precedence() {
        for (text, value) in [
            (" 007 ", 7),
            ("2^28", 1 << 28),
            ("2**28", 1 << 28),
            ("2^64 - 1", u64::MAX),
            ("3*5*17", 255),
            ("2^3^2", 512),
            ("1+2*3^2", 19),
            ("-2^2+5", 1),
            ("20 - 5 - 3", 12),
            ("1e10", 10_000_000_000),
            ("1E+15", 1_000_000_000_000_000),
            ("1e18+9", 1_000_000_000_000_000_009),
            ("2*1e3^2-1", 1_999_999),
            ("1.25e2", 125),
            ("12345678901234567e2", 1_234_567_890_123_456_700),
            ("5 -1", 4),
            ("(2^49-1)/127", 4_432_676_798_593),
            ("(2^100-1)/(2^50-1)", (1 << 50) + 1),
        ] {
            assert_eq!(parse_number(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn names_the_cause_of_a_refusal() {
        use NumberError::*;
        for (text, error) in [
            ("", Malformed),
            ("seven", Malformed),
            ("2^", Malformed),
            ("(3", Malformed),
            ("3)", Malformed),
            ("0x1f", Malformed),
            ("1,000", Separator(',')),
            ("1.5", Separator('.')),
            ("1 000", Separator(' ')),
            ("1.2E+15", Scientific),
            ("1,2E+15", Scientific),
            ("10e-1", Scientific),
            ("1.25e1", Fraction),
            ("1e20", TooLarge),
            ("1e99999999999", TooLarge),
            ("1e", Malformed),
            ("e5", Malformed),
            ("2^1.5", Malformed),
            ("13#+1", Primorial),
            ("(13#+1)/59", Primorial),
            ("2024-01", Date),
            ("2024-10-12", Date),
            ("-5", Negative),
            ("3-3", Zero),
            ("2^64", TooLarge),
            ("18446744073709551616", TooLarge),
            ("9^9^9^9", TooLarge),
            ("7/2", Fraction),
            ("2^-1", Fraction),
            ("1/0", DivisionByZero),
            (&"(".repeat(100_000), TooLong),
        ] {
            assert_eq!(parse_positive(text), Err(error), "{text}");
        }
    }

    #[test]
    fn a_list_takes_nothing_that_a_program_may_have_rounded_or_set_in_columns() {
        use NumberError::*;
        for (text, value) in [
            ("1e10+19", Ok(10_000_000_019)),
            ("2^61 - 1", Ok((1 << 61) - 1)),
            ("2^61 -1", Ok((1 << 61) - 1)),
            ("5 - 1", Ok(4)),
            ("5-1", Ok(4)),
            ("100 -2^3", Ok(92)),
            ("1E+15", Err(Scientific)),
            ("1e+15+1", Err(Scientific)),
            ("1.23457e15", Err(Scientific)),
            ("1.0000000 E15", Err(Scientific)),
            ("5 -1", Err(Columns)),
            ("5 +1", Err(Columns)),
            ("5\u{a0}−1", Err(Columns)),
            ("10  -3 -2", Err(Columns)),
            ("1e3 -1", Err(Columns)),
            ("2^61\t-1", Err(Columns)),
        ] {
            let word = |n: Number| n.word().unwrap().get();
            assert_eq!(parse_listed(text).map(word), value, "{text}");
        }
    }

    #[test]
    fn the_largest_number_is_taken_and_no_larger_one_is_computed() {
        let largest = parse_large("2^131072").unwrap();
        assert_eq!(parse_listed(&largest.to_string()), Ok(largest));
        assert!(parse_large("(2^131073-1)/7").is_ok());
        let product = ["9^80000"; 100].join("*");
        let digits = "9".repeat(10_000_000);
        for text in ["2^131072+1", "9^9^9", "1e99999999", &product, &digits] {
            assert_eq!(parse_large(text), Err(NumberError::PastLargest));
        }
    }

    #[test]
    fn only_the_end_of_a_range_may_be_two_to_the_64() {
        assert_eq!(parse_end("2^64"), Ok(1 << 64));
        assert_eq!(parse_end("18446744073709551616"), Ok(1 << 64));
        assert_eq!(parse_end("2^64+1"), Err(NumberError::TooLarge));
        assert_eq!(parse_end("0"), Err(NumberError::Zero));
    }
}
