//! An Alibaba Cloud OSS emulator for laptops, CI and containers.

mod access;
mod app;
mod cli;
mod clock;
mod config;
mod logging;
mod oss;
mod server;
mod store;
mod wire;

#[doc(hidden)]
pub use cli::run_command_line;
