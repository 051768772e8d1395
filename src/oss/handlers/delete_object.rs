//! DeleteObject: `DELETE /KEY[?versionId=V]`.

use super::{Call, Reply, Result};

pub fn handle(call: &Call) -> Result<Reply> {
    let deleted = call.store().delete(call.bucket()?, call.key()?, call.version()?)?;
    Ok(Reply::no_content()
        .maybe("x-oss-delete-marker", deleted.marker().map(|_| "true"))
        .maybe("x-oss-version-id", deleted.marker().or(deleted.removed()).map(|id| id.to_string())))
}
