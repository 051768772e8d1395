//! The one interface behind which flat buckets and trees differ.

use super::flat::Flat;
use super::tree::Tree;
use super::txn::Txn;
use super::view::View;
use super::{Bucket, Deleted, Layout, Object, Result, StoreError, Summary, VersionId};

pub trait Namespace {
    /// The current entry of a key, or the one with the given id. It may be a delete marker or a directory.
    fn find(&self, view: &View<'_>, bucket: &Bucket, key: &str, version: Option<VersionId>) -> Result<Option<Object>>;

    /// Makes `object` the key's current entry, filling in its stamp, version and time. The caller owns a reference to
    /// each of its extents.
    fn put(&self, txn: &mut Txn<'_>, bucket: &Bucket, key: &str, object: &mut Object) -> Result<()>;

    /// Stores a changed copy of an entry that `find` returned, in the same place.
    fn rewrite(&self, txn: &mut Txn<'_>, bucket: &Bucket, key: &str, object: &Object) -> Result<()>;

    fn delete(&self, txn: &mut Txn<'_>, bucket: &Bucket, key: &str, version: Option<VersionId>) -> Result<Deleted>;

    /// The current entries whose keys start with `prefix` and are at least `from`.
    fn walk<'a>(&self, view: &'a View<'_>, bucket: &Bucket, prefix: &str, from: &[u8]) -> Result<Box<dyn Walk + 'a>>;
}

/// Entries in the byte order of their keys.
pub trait Walk<T = Summary> {
    fn next(&mut self) -> Result<Option<(String, T)>>;

    /// Passes over the remaining keys that start with `prefix`, as the last one returned did.
    fn skip(&mut self, prefix: &str) -> Result<()>;
}

impl Bucket {
    pub(super) fn namespace(&self) -> &'static dyn Namespace {
        match self.layout {
            Layout::Flat => &Flat,
            Layout::Tree | Layout::Share => &Tree,
        }
    }
}

pub fn key_text(bytes: &[u8]) -> Result<&str> {
    std::str::from_utf8(bytes).map_err(|_| StoreError::Damaged("a stored name is not UTF-8".into()))
}
