//! The one error type. A message names the cause and never holds a key or plaintext.

use std::borrow::Cow;

/// What went wrong, as JavaScript sees it in `error.code`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// The caller passed something unusable.
    BadArgument,
    /// A key or IV is malformed, or no key fits.
    BadKey,
    /// The input is not in the expected format.
    BadPayload,
    /// A MAC or tag does not match.
    AuthFailed,
    /// The algorithm or feature is not offered.
    Unsupported,
    /// The input is too large or too deep.
    Limit,
}

impl Code {
    /// The value of `error.code`.
    pub fn name(self) -> &'static str {
        match self {
            Self::BadArgument => "POLYCIPHER_BAD_ARGUMENT",
            Self::BadKey => "POLYCIPHER_BAD_KEY",
            Self::BadPayload => "POLYCIPHER_BAD_PAYLOAD",
            Self::AuthFailed => "POLYCIPHER_AUTH_FAILED",
            Self::Unsupported => "POLYCIPHER_UNSUPPORTED",
            Self::Limit => "POLYCIPHER_LIMIT",
        }
    }

    /// An error with this code.
    #[cold]
    pub fn because(self, message: impl Into<Cow<'static, str>>) -> Error {
        Error { code: self, message: message.into() }
    }
}

/// A failure with its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The kind of failure.
    pub code: Code,
    /// The cause, in words.
    pub message: Cow<'static, str>,
}

/// The result of anything that can fail here.
pub type Result<T> = std::result::Result<T, Error>;
