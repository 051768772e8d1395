//! CreateDirectory and Rename.

use super::{Call, Error, Reply, Result};
use crate::oss::authorise::DELETE;
use crate::oss::call::parse_key;
use crate::wire::url;

const SOURCE: &str = "x-oss-rename-source";

/// A directory may be named with or without its trailing slash.
pub fn path_of(key: &str) -> &str {
    key.strip_suffix('/').unwrap_or(key)
}

pub fn create(call: &Call) -> Result<Reply> {
    let directory = call.store().create_directory(call.bucket()?, path_of(call.key()?))?;
    Ok(Reply::ok().header("last-modified", directory.modified.http()))
}

pub fn rename(call: &Call) -> Result<Reply> {
    let bucket = call.bucket()?;
    let source = call.header(SOURCE).ok_or_else(|| Error::missing(SOURCE))?;
    let source = parse_key(url::decode(source).ok_or_else(|| Error::argument(SOURCE, source, "It must be UTF-8."))?)?;
    call.authorise(DELETE, bucket, &source, None)?;
    // Moving an entry out from under a Deny would be as good as deleting it.
    if call.may_be_denied(bucket) && call.store().head(bucket, &source, None)?.summary.directory().is_some() {
        super::delete_directory::check_descendants(call, path_of(&source))?;
    }
    call.store().rename(bucket, path_of(&source), path_of(call.key()?))?;
    Ok(Reply::ok())
}
