//! An Alibaba Cloud OSS emulator for laptops, CI and containers.

mod access;
mod app;
mod azure;
mod cli;
mod clock;
mod config;
mod control;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod logging;
mod oss;
mod outbound;
mod server;
mod store;
mod sts;
mod wire;

#[doc(hidden)]
pub use cli::run_command_line;
