//! RocksDB behind a few calls: opening, writing, and coming back after a write has failed.
//!
//! RocksDB refuses all writes once its log could not be written, since the log may end in half a record. So the next
//! write reopens it. While the disk is still full, that yields a read-only database, and reads go on.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, RwLock};
use rocksdb::{BlockBasedOptions, Cache, ColumnFamilyDescriptor, DB, DBCompressionType, LogLevel, Options, WriteBatch};

use super::gaps::Gaps;
use super::view::{BLOBS, View};
use super::{Durability, Result, StoreError, data_dir, record, schema};

const MIB: usize = 1 << 20;
/// The least time between two failed attempts to reopen, as a multiple of what the last one took.
const REST: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    ReadWrite,
    ReadOnly,
}

pub struct Engine {
    db: RwLock<Option<DB>>,
    gaps: RwLock<Gaps>,
    path: PathBuf,
    broken: AtomicBool,
    /// Why writes fail, and when reopening may next be tried.
    failure: Mutex<(String, Instant)>,
    /// Held for as long as the database is open.
    _lock: fs::File,
}

impl Engine {
    pub fn open(dir: &Path, mode: Mode) -> Result<Self> {
        let (lock, path) = (data_dir::claim(dir)?, dir.join("index"));
        let (db, failure) = (RwLock::new(Some(open(&path, mode)?)), Mutex::new((String::new(), Instant::now())));
        Ok(Self { db, gaps: RwLock::default(), path, broken: AtomicBool::new(false), failure, _lock: lock })
    }

    /// Counts this opening, and returns the first of the 2^40 ids that belong to it.
    pub fn reserve_ids(&self, durability: Durability) -> Result<u64> {
        let epoch = self.latest().get::<u64>(schema::EPOCH)?.unwrap_or(0) + 1;
        let mut batch = WriteBatch::default();
        batch.put(schema::EPOCH, record::encode(&epoch)?);
        self.write(&self.latest(), batch)?;
        if durability == Durability::PowerLoss {
            self.sync()?;
        }
        Ok(epoch << 40)
    }

    /// The index as it is now, unaffected by later commits.
    pub fn snapshot(&self) -> View<'_> {
        View::new(self.db.read_recursive(), &self.gaps, true)
    }

    /// The index as it is at each read. Only the holder of the write lock finds that consistent.
    pub fn latest(&self) -> View<'_> {
        View::new(self.db.read_recursive(), &self.gaps, false)
    }

    /// Writes `batch` and the view's pending changes as one. The caller holds the write lock.
    pub fn write(&self, view: &View<'_>, mut batch: WriteBatch) -> Result<()> {
        let mut gaps = self.gaps.write();
        for (key, value) in &view.pending {
            match value {
                Some(value) => {
                    gaps.fill(key);
                    batch.put(key, value);
                }
                None => batch.delete(key),
            }
        }
        let deleted = view.pending.iter().filter(|(key, value)| value.is_none() && key.starts_with(schema::DATA));
        let leads = gaps.empty(deleted.map(|(key, _)| key));
        drop(gaps);
        view.db()?.write(batch).map_err(|error| self.fail(error))?;
        // The write stands even if this look fails.
        let _ = leads.into_iter().try_for_each(|lead| self.find_gap(view, lead));
        Ok(())
    }

    fn find_gap(&self, view: &View<'_>, start: Vec<u8>) -> Result<()> {
        if !self.gaps.read().covers(&start) {
            let section_end = schema::beyond(&start[..schema::SECTION_LEN]);
            let end = view.cursor(&start, section_end.clone())?.entry()?.map_or(section_end, |(key, _)| key.to_vec());
            self.gaps.write().add(start..end, view.db()?.latest_sequence_number());
        }
        Ok(())
    }

    pub fn sync(&self) -> Result<()> {
        self.latest().db()?.flush_wal(true).map_err(|error| self.fail(error))
    }

    fn fail(&self, error: rocksdb::Error) -> StoreError {
        self.failure.lock().0 = error.to_string();
        self.broken.store(true, Ordering::Release);
        error.into()
    }

    /// Succeeds if the database takes writes, reopening it if need be. The caller holds the write lock and no view.
    pub fn make_writable(&self) -> Result<()> {
        if !self.broken.load(Ordering::Acquire) {
            return Ok(());
        }
        let (mut why, mut next_try) = self.failure.lock().clone();
        let started = Instant::now();
        if started >= next_try
            && let Some(mut db) = self.db.try_write_for(Duration::from_secs(1))
        {
            (*db, *self.gaps.write()) = (None, Gaps::default());
            match open(&self.path, Mode::ReadWrite) {
                Ok(reopened) => {
                    *db = Some(reopened);
                    self.broken.store(false, Ordering::Release);
                    tracing::warn!("the database takes writes again");
                    return Ok(());
                }
                Err(error) => (*db, why) = (open(&self.path, Mode::ReadOnly).ok(), error.to_string()),
            }
            next_try = Instant::now() + started.elapsed() * REST;
        }
        let error = StoreError::Unusable(format!("nothing can be written: {why}"));
        *self.failure.lock() = (why, next_try);
        Err(error)
    }
}

fn open(path: &Path, mode: Mode) -> Result<DB> {
    let cache = Cache::new_lru_cache(48 * MIB);
    let mut options = Options::default();
    options.create_if_missing(true);
    options.create_missing_column_families(true);
    options.set_log_level(LogLevel::Warn);
    options.set_keep_log_file_num(2);
    options.set_max_open_files(256);
    options.set_max_total_wal_size(64 * MIB as u64);
    options.set_allow_concurrent_memtable_write(false);
    // Reserving room for whole logs in advance would fill a small disk with nothing.
    let mut options = options.get_options_from_string("allow_fallocate=false")?;
    options.set_max_file_opening_threads(1);
    // Bodies go to files of their own, so that compactions move only their keys.
    let mut blobs = family_options(&cache, DBCompressionType::None);
    blobs.set_enable_blob_files(true);
    blobs.set_min_blob_size(512);
    blobs.set_enable_blob_gc(true);
    blobs.set_blob_gc_force_threshold(0.5);
    let index = family_options(&cache, DBCompressionType::Lz4);
    let families = [ColumnFamilyDescriptor::new("default", index), ColumnFamilyDescriptor::new(BLOBS, blobs)];
    Ok(match mode {
        Mode::ReadWrite => DB::open_cf_descriptors(&options, path, families)?,
        Mode::ReadOnly => DB::open_cf_descriptors_read_only(&options, path, families, false)?,
    })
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
    options.set_memtable_whole_key_filtering(true);
    options.set_memtable_prefix_bloom_ratio(0.02);
    options
}
