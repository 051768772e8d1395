//! Tests that drive the real binary over HTTP, for what the SDK suites under `tests/clients` cannot send or time.

mod deleting;
mod lifecycle;
mod races;
mod support;
