//! RocksDB behind a few calls: opening a data directory, consistent views, cursors and batches.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use rocksdb::{
    BlockBasedOptions, Cache, ColumnFamily, ColumnFamilyDescriptor, DB, DBCompressionType, DBPinnableSlice,
    DBRawIterator, LogLevel, Options, ReadOptions, Snapshot, WriteBatch,
};
use serde::de::DeserializeOwned;

use super::{Durability, Result, StoreError, record, schema};

/// The data format that this build reads and writes.
const FORMAT: u32 = 1;
const BLOBS: &str = "blobs";
const MIB: usize = 1 << 20;

pub struct Engine {
    db: DB,
    /// Held for as long as the database is open.
    _lock: fs::File,
}

impl Engine {
    pub fn open(dir: &Path) -> Result<Self> {
        let lock = claim(dir)?;
        let cache = Cache::new_lru_cache(48 * MIB);
        let mut options = Options::default();
        options.create_if_missing(true);
        options.create_missing_column_families(true);
        options.set_log_level(LogLevel::Warn);
        options.set_keep_log_file_num(2);
        options.set_max_open_files(256);
        options.set_max_total_wal_size(64 * MIB as u64);
        options.set_allow_concurrent_memtable_write(false);
        let families = [
            ColumnFamilyDescriptor::new("default", family_options(&cache, DBCompressionType::Lz4)),
            ColumnFamilyDescriptor::new(BLOBS, family_options(&cache, DBCompressionType::None)),
        ];
        Ok(Self { db: DB::open_cf_descriptors(&options, dir.join("index"), families)?, _lock: lock })
    }

    /// Counts this opening, and returns the first of the 2^40 ids that belong to it.
    pub fn reserve_ids(&self, durability: Durability) -> Result<u64> {
        let epoch = self.snapshot().get::<u64>(schema::EPOCH)?.unwrap_or(0) + 1;
        self.db.put(schema::EPOCH, record::encode(&epoch)?)?;
        if durability == Durability::PowerLoss {
            self.sync()?;
        }
        Ok(epoch << 40)
    }

    /// The index as it is now, unaffected by later commits.
    pub fn snapshot(&self) -> View<'_> {
        View { snapshot: Some(self.db.snapshot()), ..self.latest() }
    }

    /// The index as it is at each read. Only the holder of the write lock finds that consistent.
    pub fn latest(&self) -> View<'_> {
        View { db: &self.db, snapshot: None, pending: BTreeMap::new() }
    }

    pub fn blob_family(&self) -> Result<&ColumnFamily> {
        self.db.cf_handle(BLOBS).ok_or_else(|| StoreError::Damaged("the blob column family is missing".into()))
    }

    pub fn blob_value(&self, key: &[u8]) -> Result<Option<DBPinnableSlice<'_>>> {
        Ok(self.db.get_pinned_cf(self.blob_family()?, key)?)
    }

    /// A cursor over the blob family's keys from `from` up to, not including, `to`.
    pub fn blob_cursor(&self, from: &[u8], to: Vec<u8>) -> Result<Cursor<'_>> {
        let mut options = ReadOptions::default();
        options.set_iterate_upper_bound(to);
        Ok(Cursor::start(self.db.raw_iterator_cf_opt(self.blob_family()?, options), from))
    }

    pub fn write(&self, batch: WriteBatch) -> Result<()> {
        Ok(self.db.write(batch)?)
    }

    pub fn sync(&self) -> Result<()> {
        Ok(self.db.flush_wal(true)?)
    }
}

fn family_options(cache: &Cache, compression: DBCompressionType) -> Options {
    let mut table = BlockBasedOptions::default();
    table.set_block_cache(cache);
    table.set_bloom_filter(10.0, false);
    let mut options = Options::default();
    options.set_block_based_table_factory(&table);
    options.set_compression_type(compression);
    options.set_write_buffer_size(16 * MIB);
    options.set_max_write_buffer_number(3);
    options.add_compact_on_deletion_collector_factory(10_000, 5_000, 0.5);
    options
}

/// Locks a data directory for this process, and checks or records its format.
fn claim(dir: &Path) -> Result<fs::File> {
    let refuse = |why: String| StoreError::Unusable(format!("the data directory {} {why}", dir.display()));
    let lock = fs::create_dir_all(dir)
        .and_then(|()| fs::File::options().create(true).append(true).open(dir.join("LOCK")))
        .map_err(|error| refuse(format!("cannot be opened: {error}")))?;
    lock.try_lock().map_err(|error| match error {
        fs::TryLockError::WouldBlock => refuse("is in use by another localoss process".into()),
        fs::TryLockError::Error(error) => refuse(format!("cannot be locked: {error}")),
    })?;
    let marker = dir.join("FORMAT");
    let text = match fs::read_to_string(&marker) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        other => other?,
    };
    match text.trim().parse::<u32>() {
        Ok(FORMAT) => {}
        Ok(newer) if newer > FORMAT => {
            return Err(refuse(format!("has format {newer}, from a newer localoss; this one reads format {FORMAT}")));
        }
        _ if text.is_empty() => fs::write(&marker, format!("{FORMAT}\n"))?,
        _ => return Err(refuse("has a FORMAT file that localoss did not write".into())),
    }
    Ok(lock)
}

/// A way to read the index. Inside a transaction, `get` and `first` also see the changes not yet committed.
pub struct View<'a> {
    db: &'a DB,
    snapshot: Option<Snapshot<'a>>,
    /// `None` stands for a deletion.
    pub(super) pending: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
}

impl View<'_> {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        if let Some(snapshot) = &self.snapshot {
            options.set_snapshot(snapshot);
        }
        options
    }

    pub fn get<T: DeserializeOwned>(&self, key: &[u8]) -> Result<Option<T>> {
        match self.pending.get(key) {
            Some(value) => value.as_deref().map(record::decode).transpose(),
            None => self.db.get_pinned_opt(key, &self.options())?.as_deref().map(record::decode).transpose(),
        }
    }

    /// A cursor over the committed keys from `from` up to, not including, `to`.
    pub fn cursor(&self, from: &[u8], to: Vec<u8>) -> Cursor<'_> {
        let mut options = self.options();
        options.set_iterate_upper_bound(to);
        Cursor::start(self.db.raw_iterator_opt(options), from)
    }

    /// A cursor over the committed keys that start with `prefix`.
    pub fn scan(&self, prefix: &[u8]) -> Cursor<'_> {
        self.cursor(prefix, schema::beyond(prefix))
    }

    /// The first entry from `from` up to, not including, `to`.
    pub fn first(&self, from: &[u8], to: Vec<u8>) -> Result<Option<(Vec<u8>, Vec<u8>)>> {
        let changes = self.pending.range(from.to_vec()..).take_while(|(key, _)| **key < to);
        let added = changes.filter_map(|(key, value)| Some((key.clone(), value.clone()?))).next();
        let mut cursor = self.cursor(from, added.as_ref().map_or(to, |(key, _)| key.clone()));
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
