//! Starting and stopping: the store, the listeners and the work in the background.

mod connection;
mod header_case;
mod router;
mod tls;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::app::App;
use crate::clock::Clock;
use crate::config::{ConfigError, DEFAULT_SECRET_KEY, Settings};
use crate::store::{Collector, Store, StoreError, Versioning};
use connection::Front;

/// How long requests in flight get to finish at shutdown.
const DRAIN: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, std::io::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// A server that is accepting requests.
pub struct Running {
    endpoint: String,
    stopping: CancellationToken,
    tasks: TaskTracker,
    _collector: Collector,
}

impl Running {
    pub async fn start(settings: Settings) -> Result<Self, StartError> {
        let listener = listen(settings.listen)?;
        let address = listener.local_addr()?;
        let tls = settings.tls.as_ref().map(|(certificate, key)| tls::acceptor(certificate, key)).transpose()?;
        let endpoint = format!("{}://{address}", if tls.is_some() { "https" } else { "http" });
        warn_if_exposed(&settings);
        let clock = Arc::new(Clock::default());
        let store = Store::open(settings.data_dir.as_deref(), Arc::clone(&clock), settings.durability)?;
        for spec in settings.buckets.iter().filter(|spec| store.bucket(&spec.name).is_err()) {
            let bucket = store.create_bucket(&spec.name, spec.setup.clone(), settings.max_buckets)?;
            if spec.versioned {
                store.update_bucket(&bucket, |bucket, now| bucket.set_versioning(Versioning::Enabled, now))?;
            }
        }
        let collector = Collector::start(&store)?;
        let app = Arc::new(App { settings, store, clock });
        let (stopping, tasks) = (CancellationToken::new(), TaskTracker::new());
        let front = Front::new(&app, router::main(&app), tls, &stopping, &tasks).await;
        tasks.spawn(front.accept(listener));
        tasks.spawn(crate::oss::expiry::keep_applying(Arc::clone(&app), stopping.clone()));
        Ok(Self { endpoint, stopping, tasks, _collector: collector })
    }

    pub fn endpoint(&self) -> &str {
        &self.endpoint
    }

    /// Stops accepting, and lets the requests in flight finish.
    pub async fn stop(self) {
        self.stopping.cancel();
        self.tasks.close();
        if tokio::time::timeout(DRAIN, self.tasks.wait()).await.is_err() {
            tracing::warn!("requests still running after {DRAIN:?} were cut off");
        }
    }
}

fn listen(address: SocketAddr) -> Result<TcpListener, StartError> {
    let bind = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        socket.listen(4096)
    };
    bind().map_err(|error| StartError::Listen(address, error))
}

fn warn_if_exposed(settings: &Settings) {
    let address = settings.listen;
    if address.ip().is_loopback() {
        return;
    }
    if settings.accounts.accept_any {
        tracing::warn!("listening on {address} with --auth accept-any: whoever reaches it has full access");
    } else if &*settings.accounts.root_secret == DEFAULT_SECRET_KEY {
        tracing::warn!("listening on {address} with the default key: whoever reaches it has full access");
    }
}
