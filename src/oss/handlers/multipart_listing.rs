//! ListMultipartUploads and ListParts.

use super::multipart::{MAX_PARTS, named, part_etag};
use super::paging::{Encoding, Listing, MAX_PAGE, key_text, page_size};
use super::{Call, Reply, Result};

pub fn uploads(call: &Call) -> Result<Reply> {
    let listing = Listing::parse(call, key_text(call, "key-marker")?, "max-uploads", MAX_PAGE)?;
    let after = call.parameter("upload-id-marker");
    let page = call.store().list_uploads(call.bucket()?, listing.query, after)?;
    let (next_key, next) = page.next_marker().unwrap_or_default();
    let mut xml = call.xml("ListMultipartUploadsResult");
    xml.text("Bucket", &call.address.bucket);
    listing.write_head(&mut xml, "MaxUploads", &page);
    xml.text("KeyMarker", listing.encoding.apply(listing.query.marker))
        .text("UploadIdMarker", after.unwrap_or_default());
    xml.text("NextKeyMarker", listing.encoding.apply(next_key));
    xml.text("NextUploadIdMarker", next.map_or("", |upload| &upload.id));
    for (key, upload) in &page.entries {
        xml.nest("Upload", |xml| {
            xml.text("Key", listing.encoding.apply(key)).text("UploadId", &upload.id);
            xml.text("StorageClass", call.class_name(upload.object.summary.class));
            xml.text("Initiated", upload.initiated.iso());
        });
    }
    listing.write_prefixes(&mut xml, &page);
    Ok(Reply::xml(xml))
}

pub fn parts(call: &Call) -> Result<Reply> {
    let marker = call.number("part-number-marker", 0..=MAX_PARTS)?.unwrap_or(0) as u16;
    let limit = page_size(call, "max-parts", MAX_PAGE)?;
    let encoding = Encoding::of(call)?;
    let (upload, mut parts) = call.store().parts(named(call)?)?;
    parts.retain(|part| part.number > marker);
    let truncated = parts.len() > limit && limit > 0;
    parts.truncate(limit);
    let mut xml = call.xml("ListPartsResult");
    encoding.announce(&mut xml);
    xml.text("Bucket", &call.address.bucket).text("Key", encoding.apply(call.key()?)).text("UploadId", &upload.id);
    xml.text("StorageClass", call.class_name(upload.object.summary.class)).number("PartNumberMarker", marker);
    xml.number("NextPartNumberMarker", parts.last().map_or(marker, |part| part.number));
    xml.number("MaxParts", limit).flag("IsTruncated", truncated);
    for part in &parts {
        xml.nest("Part", |xml| {
            xml.number("PartNumber", part.number).text("LastModified", part.modified.iso());
            xml.text("ETag", part_etag(call, part)).number("HashCrc64ecma", part.crc64).number("Size", part.size);
        });
    }
    Ok(Reply::xml(xml))
}
