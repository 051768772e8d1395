//! What every request handler shares.

use std::net::IpAddr;
use std::sync::Arc;

use crate::clock::Clock;
use crate::config::Settings;
use crate::store::Store;

pub struct App {
    pub settings: Settings,
    pub store: Arc<Store>,
    pub clock: Arc<Clock>,
}

/// The other end of a connection.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub ip: IpAddr,
    pub secure: bool,
}
