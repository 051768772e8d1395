//! The axum routers behind the listeners.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::{Extension, Router};

use crate::app::App;
use crate::oss;

/// Object keys are arbitrary text, so the dialect routes requests itself.
pub fn main(app: &Arc<App>) -> Router {
    Router::new()
        .fallback(|State(app), Extension(peer), request: Request| oss::serve(app, peer, request))
        .with_state(Arc::clone(app))
}
