//! The parameters and elements that all listings share.

use std::borrow::Cow;

use super::{Call, Error, Result};
use crate::store::{Layout, ListQuery, ObjectKey, Page};
use crate::wire::url;
use crate::wire::xml_out::Xml;

pub const MAX_PAGE: u64 = 1000;

/// How a reply writes keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Plain,
    Url,
}

impl Encoding {
    pub fn parse(name: Option<&str>) -> Result<Self> {
        match name {
            None | Some("") => Ok(Self::Plain),
            Some("url") => Ok(Self::Url),
            Some(other) => Err(Error::argument("encoding-type", other, "The only encoding type is url.")),
        }
    }

    pub fn of(call: &Call) -> Result<Self> {
        Self::parse(call.parameter("encoding-type"))
    }

    pub fn apply(self, text: &str) -> Cow<'_, str> {
        if self == Self::Url { url::encode(text) } else { text.into() }
    }

    pub fn announce(self, xml: &mut Xml) {
        xml.maybe("EncodingType", (self == Self::Url).then_some("url"));
    }
}

/// A parameter that holds a key or a part of one.
pub fn key_text<'a>(call: &'a Call, name: &str) -> Result<&'a str> {
    // Renaming a directory can make the paths under it longer than a key, and paging must get past them.
    let is_path = name == "marker" && call.bucket().is_ok_and(|bucket| bucket.layout == Layout::Tree);
    match call.parameter(name).unwrap_or_default() {
        text if (text.len() > ObjectKey::MAX_BYTES && !is_path) || text.contains('\0') => {
            Err(Error::argument(name, text, format!("{name} holds at most 1023 bytes, none of them zero.")))
        }
        text => Ok(text),
    }
}

/// S3 gives a full page by default, and when asked for more.
pub fn page_size(call: &Call, name: &str, default: u64) -> Result<usize> {
    let (most, default) = if call.is_s3 { (i32::MAX as u64, MAX_PAGE) } else { (MAX_PAGE, default) };
    Ok(call.number(name, 0..=most)?.unwrap_or(default).min(MAX_PAGE) as usize)
}

pub struct Listing<'a> {
    pub query: ListQuery<'a>,
    pub encoding: Encoding,
}

impl<'a> Listing<'a> {
    pub fn parse(call: &'a Call, marker: &'a str, limit: &str, default: u64) -> Result<Self> {
        let limit = page_size(call, limit, default)?;
        let query =
            ListQuery { prefix: key_text(call, "prefix")?, delimiter: key_text(call, "delimiter")?, marker, limit };
        Ok(Self { query, encoding: Encoding::of(call)? })
    }

    /// Echoes the query, and says whether more follows.
    pub fn write_head<T>(&self, xml: &mut Xml, limit_name: &str, page: &Page<T>) {
        xml.text("Prefix", self.encoding.apply(self.query.prefix)).number(limit_name, self.query.limit);
        xml.text("Delimiter", self.encoding.apply(self.query.delimiter));
        self.encoding.announce(xml);
        xml.flag("IsTruncated", page.truncated);
    }

    pub fn write_prefixes<T>(&self, xml: &mut Xml, page: &Page<T>) {
        for prefix in &page.prefixes {
            xml.nest("CommonPrefixes", |xml| {
                xml.text("Prefix", self.encoding.apply(prefix));
            });
        }
    }
}
