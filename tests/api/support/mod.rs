//! A server process on a free loopback port, and a plain HTTP client for it.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod client;
mod server;

pub use client::{Client, Request};
pub use server::Server;

pub const DAY: u64 = 86_400;

/// The text of every element called `name`.
pub fn elements(xml: &str, name: &str) -> Vec<String> {
    let close = format!("</{name}>");
    xml.split(&format!("<{name}>")).skip(1).map(|rest| rest.split(&close).next().unwrap().to_owned()).collect()
}

/// A DeleteMultipleObjects body.
pub fn batch<T: AsRef<str>>(keys: impl IntoIterator<Item = T>) -> String {
    let entries: String = keys.into_iter().map(|key| format!("<Object><Key>{}</Key></Object>", key.as_ref())).collect();
    format!("<Delete>{entries}</Delete>")
}
