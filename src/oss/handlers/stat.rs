//! GetBucketStat, and the listing of live channels, of which there are never any.

use super::paging::MAX_PAGE;
use super::{Call, Reply, Result};
use crate::store::StorageClass;

pub fn handle(call: &Call) -> Result<Reply> {
    let bucket = call.bucket()?;
    let usage = tokio::task::block_in_place(|| call.store().usage(bucket))?;
    let mut xml = call.xml("BucketStat");
    xml.number("Storage", usage.objects.bytes + usage.parts.bytes).number("ObjectCount", usage.objects.count);
    xml.number("MultipartUploadCount", usage.uploads).number("MultipartPartCount", usage.parts.count);
    xml.number("DeleteMarkerCount", usage.markers).number("LiveChannelCount", 0);
    xml.number("LastModifiedTime", usage.modified.seconds());
    for (class, name) in [
        (StorageClass::Standard, "Standard"),
        (StorageClass::InfrequentAccess, "InfrequentAccess"),
        (StorageClass::Archive, "Archive"),
        (StorageClass::ColdArchive, "ColdArchive"),
        (StorageClass::DeepColdArchive, "DeepColdArchive"),
    ] {
        let tally = usage.by_class.get(&class).copied().unwrap_or_default();
        xml.number(&format!("{name}Storage"), tally.bytes).number(&format!("{name}ObjectCount"), tally.count);
        if class != StorageClass::Standard {
            xml.number(&format!("{name}RealStorage"), tally.bytes);
        }
    }
    Ok(Reply::xml(xml))
}

pub fn live_channels(call: &Call) -> Result<Reply> {
    let mut xml = call.xml("ListLiveChannelResult");
    xml.text("Prefix", call.parameter("prefix").unwrap_or_default());
    xml.text("Marker", call.parameter("marker").unwrap_or_default());
    xml.number("MaxKeys", call.number("max-keys", 0..=MAX_PAGE)?.unwrap_or(100)).flag("IsTruncated", false);
    Ok(Reply::xml(xml))
}
