//! Tests that drive the real binary over HTTP, for what the SDK suites under `tests/clients` cannot send or time.
#![allow(clippy::unwrap_used, clippy::panic)]

mod access;
mod crashes;
mod data_dir;
mod deleting;
mod embedded;
mod lifecycle;
mod limits;
mod races;
mod support;
