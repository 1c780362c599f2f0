//! The secret that the members of a run share.

use std::fmt;
use std::str::FromStr;

use subtle::ConstantTimeEq;

/// A shared secret. It has no `Display`, and `Debug` hides it, so that it stays out of logs.
#[derive(Clone)]
pub struct Token(String);

/// Text that is no [`Token`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a token is 1 to {} visible ASCII characters, without spaces",
    Token::MAX_BYTES
)]
#[non_exhaustive]
pub struct BadToken;

impl Token {
    const MAX_BYTES: usize = 1024;

    /// Whether `offered` is the token, in a time that does not depend on where they differ.
    pub fn matches(&self, offered: &[u8]) -> bool {
        self.0.as_bytes().ct_eq(offered).into()
    }

    /// Whether an `authorization` header carries the token.
    pub fn authorizes(&self, header: &[u8]) -> bool {
        header
            .strip_prefix(b"Bearer ")
            .is_some_and(|offered| self.matches(offered))
    }

    /// The value of an `authorization` header that carries the token.
    pub fn header(&self) -> String {
        format!("Bearer {}", self.0)
    }
}

impl FromStr for Token {
    type Err = BadToken;

    /// Ignores white space at either end, such as a file's last line break.
    fn from_str(text: &str) -> Result<Self, BadToken> {
        let text = text.trim();
        let valid = (1..=Self::MAX_BYTES).contains(&text.len())
            && text.bytes().all(|byte| byte.is_ascii_graphic());
        valid.then(|| Self(text.to_owned())).ok_or(BadToken)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(hidden)")
    }
}
