//! Passing over a flat bucket's versions in bounded batches, to expire or move those that a judge picks.
//!
//! A batch is judged and changed under one hold of the write lock, so a verdict never falls on a newer object.

use super::{Bucket, Kind, ListQuery, Object, Result, StorageClass, Store, VersionId, schema};
use crate::clock::Time;

const BATCH: usize = 500;

/// Where a version stands among its key's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Current,
    /// A current marker with no version left under it.
    LoneMarker,
    NoncurrentSince(Time),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A current object is deleted as by a request without an id, made at this time. Any other entry goes for good.
    Expire(Time),
    Move(StorageClass),
}

/// How far a sweep has come.
#[derive(Debug, Default)]
pub struct Sweep {
    key: String,
    version: Option<VersionId>,
    /// When the entry seen last was written, which is when the one under it stopped being current.
    written: Time,
    pub changed: usize,
}

impl Store {
    /// Handles the next batch, and says whether more follows. Nothing under retention is deleted.
    pub fn sweep(
        &self,
        bucket: &Bucket,
        sweep: &mut Sweep,
        judge: impl Fn(&Bucket, &str, &Object, Standing) -> Option<Verdict>,
    ) -> Result<bool> {
        self.write_in(bucket, |txn, bucket| {
            let (namespace, now) = (bucket.namespace(), txn.now);
            let query = ListQuery { marker: &sweep.key, limit: BATCH, ..ListQuery::default() };
            let page = self.list_versions(bucket, query, sweep.version)?;
            for (key, entry) in page.entries {
                let (summary, id) = (&entry.summary, Some(entry.summary.version));
                let older = || {
                    txn.view
                        .first(&schema::history(bucket.id, &key, summary.stamp), schema::history(bucket.id, &key, 0))
                };
                let standing = match entry.is_latest {
                    true if summary.kind == Kind::Marker && older()?.is_none() => Standing::LoneMarker,
                    true => Standing::Current,
                    false => Standing::NoncurrentSince(sweep.written),
                };
                let found = namespace.find(&txn.view, bucket, &key, id)?.filter(|found| found.summary == *summary);
                match found.and_then(|object| Some((judge(bucket, &key, &object, standing)?, object))) {
                    Some((Verdict::Expire(due), _)) if bucket.retained_until(summary, now).is_none() => {
                        // A versioned bucket has no retention, so back-dating the marker cannot get around any.
                        txn.now = if bucket.is_versioned() { due } else { now };
                        namespace.delete(txn, bucket, &key, id.filter(|_| standing != Standing::Current))?;
                        sweep.changed += 1;
                    }
                    Some((Verdict::Move(class), mut object)) => {
                        (object.summary.class, object.summary.restore) = (class, None);
                        namespace.rewrite(txn, bucket, &key, &object)?;
                        sweep.changed += 1;
                    }
                    _ => {}
                }
                (sweep.key, sweep.version, sweep.written) = (key, id, summary.modified.min(summary.created()));
            }
            Ok(page.truncated)
        })
    }
}
