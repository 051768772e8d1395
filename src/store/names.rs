//! Validated names, made once at the edge of a request.

use std::fmt;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::{Result, StoreError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BucketName(String);

impl BucketName {
    pub const RULE: &str = "A bucket name has 3 to 63 characters from a-z, 0-9 and '-', with no '-' at either end.";

    pub fn parse(name: &str) -> Option<Self> {
        let allowed = name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
        (allowed && (3..=63).contains(&name.len()) && !name.starts_with('-') && !name.ends_with('-'))
            .then(|| Self(name.to_owned()))
    }
}

impl Deref for BucketName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// An object's name. It never holds a zero byte, which the key schema uses as a separator.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectKey(String);

impl ObjectKey {
    pub const MAX_BYTES: usize = 1023;

    pub fn parse(key: impl Into<String>) -> Result<Self> {
        let key = key.into();
        let fault = match key.as_bytes() {
            [] => "An object name cannot be empty.",
            [b'/' | b'\\', ..] => "An object name cannot start with '/' or '\\'.",
            bytes if bytes.len() > Self::MAX_BYTES => "An object name holds at most 1023 bytes.",
            bytes if bytes.contains(&0) => "An object name cannot hold a zero byte.",
            _ => return Ok(Self(key)),
        };
        Err(StoreError::InvalidKey(fault))
    }
}

impl Deref for ObjectKey {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// A version's id. The stamp inside finds the version in its key's history with one look-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum VersionId {
    Null,
    Unique { stamp: u64, nonce: [u8; 16] },
}

impl VersionId {
    /// Accepts `null` and ids of the service's shape: a protobuf of two small numbers, a stamp and 32 hex digits.
    pub fn parse(text: &str) -> Option<Self> {
        if text == "null" {
            return Some(Self::Null);
        }
        let bytes = token::from_base64(text)?;
        let [0x08, 0x01, 0x10, 0..0x80, 0x18, rest @ ..] = bytes.as_slice() else { return None };
        let (stamp, [0x22, 0x20, digits @ ..]) = postcard::take_from_bytes::<u64>(rest).ok()? else { return None };
        let mut nonce = [0; 16];
        hex::decode_to_slice(digits, &mut nonce).ok()?;
        Some(Self::Unique { stamp, nonce })
    }
}

impl fmt::Display for VersionId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Unique { stamp, nonce } = self else { return out.write_str("null") };
        // Postcard's integers and strings are protobuf's varints and length-prefixed fields.
        let fields = ([0x08u8, 0x01, 0x10, 0x20, 0x18], stamp, 0x22u8, hex::encode(nonce));
        out.write_str(&token::to_base64(&postcard::to_stdvec(&fields).map_err(|_| fmt::Error)?))
    }
}

/// Delete tokens and continuation tokens: a protobuf with one string field, in the service's own base64 alphabet.
pub mod token {
    use base64::prelude::{BASE64_STANDARD, Engine as _};

    pub fn encode(path: &str) -> String {
        to_base64(&postcard::to_stdvec(&(0x0Au8, path)).unwrap_or_default())
    }

    pub fn decode(token: &str) -> Option<String> {
        match postcard::take_from_bytes::<(u8, String)>(&from_base64(token)?) {
            Ok(((0x0A, path), [])) => Some(path),
            _ => None,
        }
    }

    const STANDARD: [char; 3] = ['+', '/', '='];
    const PRIVATE: [char; 3] = ['.', '_', '-'];

    fn translate(text: &str, from: [char; 3], to: [char; 3]) -> String {
        text.chars().map(|c| from.iter().position(|&other| other == c).map_or(c, |at| to[at])).collect()
    }

    pub(super) fn to_base64(bytes: &[u8]) -> String {
        translate(&BASE64_STANDARD.encode(bytes), STANDARD, PRIVATE)
    }

    pub(super) fn from_base64(text: &str) -> Option<Vec<u8>> {
        BASE64_STANDARD.decode(translate(text, PRIVATE, STANDARD)).ok().filter(|_| !text.contains(STANDARD))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_match_the_documented_samples() {
        assert_eq!(token::encode("desktop/oss/a/9"), "Cg9kZXNrdG9wL29zcy9hLzk-");
        assert_eq!(token::decode("CgJiYw--").as_deref(), Some("bc"));
        assert_eq!(token::decode("CgJiYw=="), None);
        assert_eq!(token::decode("CgNiYw--"), None);
    }

    #[test]
    fn version_ids_have_the_shape_of_real_ones() {
        let id = VersionId::Unique { stamp: 1_554_782_903_000 << 20 | 1, nonce: [0xA8; 16] };
        let text = id.to_string();
        assert_eq!((text.len(), &text[..4]), (64, "CAEQ"));
        assert_eq!(VersionId::parse(&text), Some(id));
        assert!(VersionId::parse("CAEQNRiBgIDyz.6C0BYiIGQ2NWEwNmVhNTA3ZTQ3MzM5ODliYjM1ZTdjYjA4YWJj").is_some());
        assert_eq!(VersionId::parse("234"), None);
        assert_eq!(VersionId::parse(""), None);
    }
}
