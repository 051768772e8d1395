//! ListObjects, ListObjectsV2 and ListObjectVersions.

use super::paging::{Listing, key_text};
use super::{Call, Error, Reply, Result, type_name, write_owner};
use crate::oss::call::parse_version;
use crate::store::{Kind, Page, Summary, token};
use crate::wire::xml_out::Xml;

const DEFAULT_PAGE: u64 = 100;

pub fn v1(call: &Call) -> Result<Reply> {
    let listing = Listing::parse(call, key_text(call, "marker")?, "max-keys", DEFAULT_PAGE)?;
    let page = call.store().list(call.bucket()?, listing.query)?;
    let mut xml = start(call, "ListBucketResult", &listing, &page);
    xml.text("Marker", listing.encoding.apply(listing.query.marker));
    xml.maybe("NextMarker", page.next_marker().map(|(key, _)| listing.encoding.apply(key)));
    Ok(contents(call, xml, &listing, &page, true))
}

pub fn v2(call: &Call) -> Result<Reply> {
    call.number("list-type", 2..=2)?;
    let (start_after, given) = (key_text(call, "start-after")?, call.parameter("continuation-token"));
    let invalid = |text| Error::argument("continuation-token", text, "The continuation token is not valid.");
    let resume = given.map(|text| token::decode(text).ok_or_else(|| invalid(text))).transpose()?;
    let listing = Listing::parse(call, resume.as_deref().unwrap_or(start_after), "max-keys", DEFAULT_PAGE)?;
    let page = call.store().list(call.bucket()?, listing.query)?;
    let mut xml = start(call, "ListBucketResult", &listing, &page);
    xml.maybe("StartAfter", call.parameter("start-after").map(|key| listing.encoding.apply(key)));
    xml.maybe("ContinuationToken", given);
    xml.maybe("NextContinuationToken", page.next_marker().map(|(key, _)| token::encode(key)));
    xml.number("KeyCount", page.entries.len() + page.prefixes.len());
    let with_owner = call.parameter("fetch-owner").is_some_and(|value| value.eq_ignore_ascii_case("true"));
    Ok(contents(call, xml, &listing, &page, with_owner))
}

pub fn versions(call: &Call) -> Result<Reply> {
    const AFTER: &str = "version-id-marker";
    let listing = Listing::parse(call, key_text(call, "key-marker")?, "max-keys", DEFAULT_PAGE)?;
    let after = call.parameter(AFTER).map(|text| match listing.query.marker {
        "" => Err(Error::argument(AFTER, text, "version-id-marker needs key-marker.")),
        _ => parse_version(AFTER, text),
    });
    let page = call.store().list_versions(call.bucket()?, listing.query, after.transpose()?)?;
    let mut xml = start(call, "ListVersionsResult", &listing, &page);
    xml.text("KeyMarker", listing.encoding.apply(listing.query.marker));
    xml.text("VersionIdMarker", call.parameter(AFTER).unwrap_or_default());
    if let Some((key, entry)) = page.next_marker() {
        xml.text("NextKeyMarker", listing.encoding.apply(key));
        xml.text("NextVersionIdMarker", entry.map(|entry| entry.summary.version.to_string()).unwrap_or_default());
    }
    for (key, entry) in &page.entries {
        xml.nest(if entry.summary.kind == Kind::Marker { "DeleteMarker" } else { "Version" }, |xml| {
            xml.text("Key", listing.encoding.apply(key)).text("VersionId", entry.summary.version.to_string());
            xml.flag("IsLatest", entry.is_latest);
            write_summary(call, xml, &entry.summary);
            write_owner(xml);
        });
    }
    listing.write_prefixes(&mut xml, &page);
    Ok(Reply::xml(xml))
}

fn start<T>(call: &Call, root: &'static str, listing: &Listing<'_>, page: &Page<T>) -> Xml {
    let mut xml = call.xml(root);
    xml.text("Name", &call.address.bucket);
    listing.write_head(&mut xml, "MaxKeys", page);
    xml
}

fn contents(call: &Call, mut xml: Xml, listing: &Listing<'_>, page: &Page<Summary>, with_owner: bool) -> Reply {
    for (key, summary) in &page.entries {
        xml.nest("Contents", |xml| {
            xml.text("Key", listing.encoding.apply(key));
            write_summary(call, xml, summary);
            if with_owner {
                write_owner(xml);
            }
        });
    }
    listing.write_prefixes(&mut xml, page);
    Reply::xml(xml)
}

fn write_summary(call: &Call, xml: &mut Xml, summary: &Summary) {
    xml.text("LastModified", summary.modified.iso());
    if summary.kind != Kind::Marker {
        xml.text("ETag", if summary.directory().is_some() { String::new() } else { call.etag_of(summary) });
        xml.text("Type", type_name(summary.kind)).number("Size", summary.size);
        xml.text("StorageClass", call.class_name(summary.class))
            .maybe("RestoreInfo", super::restore::state(call, summary));
    }
}
