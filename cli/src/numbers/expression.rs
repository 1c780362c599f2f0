//! Whole numbers as users write them: `268435456`, `2^28`, `(2^49-1)/127`.

use std::iter::Peekable;
use std::num::NonZeroU64;
use std::str::Chars;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// Bounds both the depth of recursion and the size of a product.
const MAX_LENGTH: usize = 256;

/// Steps on the way may pass 64 bits, as in `2^64-1`, but not this.
const MAX_POWER_BITS: u64 = 4096;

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
    #[error("negative; numbers must be at least 1")]
    Negative,
    #[error("zero; numbers must be at least 1")]
    Zero,
    #[error("too large; numbers must be below 2^64")]
    TooLarge,
    #[error("not a whole number")]
    Fraction,
    #[error("a division by zero")]
    DivisionByZero,
    #[error("longer than {MAX_LENGTH} characters")]
    TooLong,
}

/// Reads a number from 0 to 2^64 - 1, in decimal or with `+ - * / ^` and brackets.
pub fn parse_number(text: &str) -> Result<u64, NumberError> {
    let text = text.trim();
    if let Ok(number) = text.parse() {
        return Ok(number);
    }
    if text.len() > MAX_LENGTH {
        return Err(NumberError::TooLong);
    }
    refuse_ambiguous(text)?;
    let text = text.replace("**", "^").replace('−', "-");
    let mut parser = Parser(text.chars().peekable());
    let value = parser.sum()?;
    match parser.peek() {
        Some(_) => Err(NumberError::Malformed),
        None if value.is_negative() => Err(NumberError::Negative),
        None => value.to_u64().ok_or(NumberError::TooLarge),
    }
}

/// As [`parse_number`], but refuses 0, which has no positive multiple.
pub fn parse_positive(text: &str) -> Result<NonZeroU64, NumberError> {
    NonZeroU64::new(parse_number(text)?).ok_or(NumberError::Zero)
}

fn refuse_ambiguous(text: &str) -> Result<(), NumberError> {
    let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    if let Some((mantissa, exponent)) = text.split_once(['e', 'E'])
        && mantissa.split(['.', ',']).all(all_digits)
        && all_digits(exponent.trim_start_matches(['+', '-']))
    {
        return Err(NumberError::Scientific);
    }
    let is_date = |mark| text.split(mark).count() == 3 && text.split(mark).all(all_digits);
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
struct Parser<'a>(Peekable<Chars<'a>>);

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        while self.0.next_if(|c| c.is_whitespace()).is_some() {}
        self.0.peek().copied()
    }

    fn take(&mut self, symbol: char) -> bool {
        self.peek() == Some(symbol) && self.0.next().is_some()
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
                value *= self.power()?;
            } else if self.take('/') {
                let divisor = self.power()?;
                if divisor.is_zero() {
                    return Err(NumberError::DivisionByZero);
                }
                if !value.is_multiple_of(&divisor) {
                    return Err(NumberError::Fraction);
                }
                value /= divisor;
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
        let exponent = self.power()?;
        if exponent.is_negative() {
            return Err(NumberError::Fraction);
        }
        match exponent.to_u32() {
            Some(exponent) if base.bits() * u64::from(exponent) <= MAX_POWER_BITS => {
                Ok(base.pow(exponent))
            }
            _ => Err(NumberError::TooLarge),
        }
    }

    fn atom(&mut self) -> Result<BigInt, NumberError> {
        if self.take('(') {
            let value = self.sum()?;
            return self
                .take(')')
                .then_some(value)
                .ok_or(NumberError::Malformed);
        }
        let digits: String = std::iter::from_fn(|| self.0.next_if(char::is_ascii_digit)).collect();
        digits.parse().map_err(|_| NumberError::Malformed)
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
            ("1e6", Scientific),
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
}
