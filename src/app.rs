//! What every request handler shares.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use crate::clock::Clock;
use crate::config::Settings;
use crate::store::{Store, StoreError, Versioning};

pub struct App {
    pub settings: Settings,
    pub store: Arc<Store>,
    pub clock: Arc<Clock>,
    /// A bit for each habit of S3 clients that has been warned of.
    pub tolerated: AtomicU8,
}

impl App {
    /// Opens the store, and makes the declared buckets that are missing.
    pub fn open(settings: Settings) -> Result<Arc<Self>, StoreError> {
        let clock = Arc::new(Clock::default());
        let store = Store::open(settings.data_dir.as_deref(), Arc::clone(&clock), settings.durability)?;
        for spec in settings.buckets.iter().filter(|spec| store.bucket(&spec.name).is_err()) {
            let bucket = store.create_bucket(&spec.name, spec.setup.clone(), settings.max_buckets)?;
            if spec.versioned {
                store.update_bucket(&bucket, |bucket, now| bucket.set_versioning(Versioning::Enabled, now))?;
            }
        }
        Ok(Arc::new(Self { settings, store, clock, tolerated: AtomicU8::new(0) }))
    }
}

/// The other end of a connection.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub ip: IpAddr,
    pub secure: bool,
}
