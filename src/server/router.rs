//! The axum routers behind the listeners.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;
use axum::{Extension, Router};
use tower::ServiceExt;

use crate::app::{App, Peer};
use crate::{control, oss, sts};

struct Services {
    app: Arc<App>,
    control: Router,
}

/// Object keys are arbitrary text, so each dialect routes its own requests.
pub fn main(app: &Arc<App>) -> Router {
    Router::new()
        .fallback(dispatch)
        .with_state(Arc::new(Services { app: Arc::clone(app), control: control::router(app) }))
}

async fn dispatch(
    State(services): State<Arc<Services>>,
    Extension(peer): Extension<Peer>,
    request: Request,
) -> Response {
    let app = Arc::clone(&services.app);
    let is_control = request.uri().path().starts_with(control::PREFIX);
    if (is_control || sts::is_meant(&request))
        && oss::bucket_of_host(oss::host_of(request.uri(), request.headers()), &app.settings.domains).is_none()
    {
        if !is_control {
            return Box::pin(sts::serve(app, peer, request)).await;
        }
        let Ok(response) = services.control.clone().oneshot(request).await;
        return response;
    }
    oss::serve(app, peer, request).await
}
