//! What every request handler shares.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use crate::clock::Clock;
use crate::config::Settings;
use crate::faults::Faults;
use crate::journal::Journal;
use crate::store::{Store, StoreError};

pub struct App {
    pub settings: Settings,
    pub store: Arc<Store>,
    pub clock: Arc<Clock>,
    pub journal: Journal,
    pub faults: Faults,
    /// Held by whoever replaces or records the whole state.
    pub whole_state: tokio::sync::Mutex<()>,
    /// A bit for each habit of S3 clients that has been warned of.
    pub tolerated: AtomicU8,
}

impl App {
    pub fn open(settings: Settings) -> Result<Arc<Self>, StoreError> {
        let clock = Arc::new(Clock::default());
        let store = Store::open(settings.data_dir.as_deref(), Arc::clone(&clock), settings.durability)?;
        let (journal, faults, whole_state, tolerated) = Default::default();
        Ok(Arc::new(Self { settings, store, clock, journal, faults, whole_state, tolerated }))
    }
}

/// The other end of a connection.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub ip: IpAddr,
    pub secure: bool,
    /// The server itself, acting for the holder of the root key. No fault strikes it, and it leaves no journal entry.
    pub internal: bool,
}

impl Peer {
    pub fn plain(ip: impl Into<IpAddr>) -> Self {
        Self { ip: ip.into(), secure: false, internal: false }
    }

    pub fn scheme(self) -> &'static str {
        if self.secure { "https" } else { "http" }
    }
}
