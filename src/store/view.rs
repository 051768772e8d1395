//! Reading the database: consistent views and cursors.

use std::collections::BTreeMap;

use parking_lot::RwLockReadGuard;
use rocksdb::{ColumnFamily, DB, DBPinnableSlice, DBRawIterator, ReadOptions, Snapshot};
use serde::de::DeserializeOwned;

use super::{Result, StoreError, record, schema};

pub const BLOBS: &str = "blobs";

type MaybeSnapshot<'a> = Option<Snapshot<'a>>;

self_cell::self_cell! {
    struct Held<'a> {
        owner: RwLockReadGuard<'a, Option<DB>>,
        #[covariant]
        dependent: MaybeSnapshot,
    }
}

/// A way to read the index. Inside a transaction, `get` and `first` also see the changes not yet committed.
/// The database is not reopened while a view exists.
pub struct View<'a> {
    held: Held<'a>,
    /// `None` stands for a deletion.
    pub(super) pending: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
}

impl<'a> View<'a> {
    pub(super) fn new(db: RwLockReadGuard<'a, Option<DB>>, frozen: bool) -> Self {
        Self { held: Held::new(db, |db| db.as_ref().filter(|_| frozen).map(DB::snapshot)), pending: BTreeMap::new() }
    }

    pub(super) fn db(&self) -> Result<&DB> {
        self.held
            .borrow_owner()
            .as_ref()
            .ok_or_else(|| StoreError::Unusable("the database could not be reopened".into()))
    }

    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        if let Some(snapshot) = self.held.borrow_dependent() {
            options.set_snapshot(snapshot);
        }
        options
    }

    pub fn blob_family(&self) -> Result<&ColumnFamily> {
        self.db()?.cf_handle(BLOBS).ok_or_else(|| StoreError::Damaged("the blob column family is missing".into()))
    }

    /// A value of the blob family, as it is now.
    pub fn blob_value(&self, key: &[u8]) -> Result<Option<DBPinnableSlice<'_>>> {
        Ok(self.db()?.get_pinned_cf(self.blob_family()?, key)?)
    }

    /// A cursor over the blob family's keys from `from` up to, not including, `to`.
    pub fn blob_cursor(&self, from: &[u8], to: Vec<u8>) -> Result<Cursor<'_>> {
        let mut options = self.options();
        options.set_iterate_upper_bound(to);
        Ok(Cursor::start(self.db()?.raw_iterator_cf_opt(self.blob_family()?, options), from))
    }

    pub fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Result<Option<T>> {
        match self.pending.get(key) {
            Some(value) => value.as_deref().map(record::decode).transpose(),
            None => self.db()?.get_pinned_opt(key, &self.options())?.as_deref().map(record::decode).transpose(),
        }
    }

    /// A cursor over the committed keys from `from` up to, not including, `to`.
    pub fn cursor(&self, from: &[u8], to: Vec<u8>) -> Result<Cursor<'_>> {
        let mut options = self.options();
        options.set_iterate_upper_bound(to);
        Ok(Cursor::start(self.db()?.raw_iterator_opt(options), from))
    }

    /// A cursor over the committed keys that start with `prefix`.
    pub fn scan(&self, prefix: &[u8]) -> Result<Cursor<'_>> {
        self.cursor(prefix, schema::beyond(prefix))
    }

    /// The first entry from `from` up to, not including, `to`.
    pub fn first(&self, from: &[u8], to: Vec<u8>) -> Result<Option<(Vec<u8>, Vec<u8>)>> {
        let changes = self.pending.range(from.to_vec()..).take_while(|(key, _)| **key < to);
        let added = changes.filter_map(|(key, value)| Some((key.clone(), value.clone()?))).next();
        let mut cursor = self.cursor(from, added.as_ref().map_or(to, |(key, _)| key.clone()))?;
        while let Some((key, value)) = cursor.entry()? {
            if !self.pending.contains_key(key) {
                return Ok(Some((key.to_vec(), value.to_vec())));
            }
            cursor.advance();
        }
        Ok(added)
    }
}

/// Walks keys in ascending order. Its upper bound keeps it from wading through other ranges' tombstones.
pub struct Cursor<'a> {
    iterator: DBRawIterator<'a>,
}

impl<'a> Cursor<'a> {
    fn start(mut iterator: DBRawIterator<'a>, from: &[u8]) -> Self {
        iterator.seek(from);
        Self { iterator }
    }

    pub fn entry(&self) -> Result<Option<(&[u8], &[u8])>> {
        match self.iterator.item() {
            None => Ok(self.iterator.status().map(|()| None)?),
            entry => Ok(entry),
        }
    }

    pub fn advance(&mut self) {
        self.iterator.next();
    }

    /// Moves forward to the first key at or after `key`.
    pub fn seek(&mut self, key: &[u8]) {
        if self.iterator.key().is_some_and(|current| current < key) {
            self.iterator.seek(key);
        }
    }

    /// Visits every remaining entry.
    pub fn each(mut self, mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> {
        while let Some((key, value)) = self.entry()? {
            visit(key, value)?;
            self.advance();
        }
        Ok(())
    }
}
