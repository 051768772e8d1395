//! Entry points for the fuzzer and the benchmarks. Not part of the API.
#![allow(missing_docs, clippy::unwrap_used, clippy::panic)]

mod benchmarks;
mod fuzz;

use std::sync::{Arc, LazyLock};

use axum::extract::Request;
use axum::response::Response;
pub use benchmarks::benchmarks;
pub use fuzz::fuzz;
use tokio::runtime::Runtime;

use crate::app::{App, Peer};
use crate::config::{Options, Settings};

/// A server without a listener, with the buckets `uploads` and `lake`, which is a tree.
static SERVER: LazyLock<(Arc<App>, Runtime)> = LazyLock::new(|| {
    let bucket = ["uploads", "lake:hns"].map(|spec| spec.parse().unwrap()).into();
    let settings = Settings::resolve(Options { ephemeral: Some(true), bucket, ..Options::default() }).unwrap();
    let (app, runtime) = (App::open(settings).unwrap(), Runtime::new().unwrap());
    runtime.block_on(crate::setup::apply(&app)).unwrap();
    (app, runtime)
});

fn serve(request: Request) -> Response {
    let (app, runtime) = &*SERVER;
    runtime.block_on(crate::oss::serve(Arc::clone(app), Peer::plain([127, 0, 0, 1]), request))
}
