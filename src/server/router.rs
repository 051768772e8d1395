//! Handing a request to the part that answers it.

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::response::Response;
use tower::ServiceExt;

use crate::app::{App, Peer};
use crate::{azure, control, oss, sts};

/// What a listener serves. Object keys are arbitrary text, so each dialect routes its own requests.
pub enum Service {
    /// OSS, STS and the control API, whose router this holds.
    Main(Arc<App>, Router),
    Azure(Arc<App>),
}

impl Service {
    pub async fn dispatch(&self, peer: Peer, mut request: Request) -> Response {
        let (app, control) = match self {
            Self::Main(app, control) => (Arc::clone(app), control),
            Self::Azure(app) => return Box::pin(azure::serve(Arc::clone(app), peer, request)).await,
        };
        let is_control = request.uri().path().starts_with(control::PREFIX);
        if (is_control || sts::is_meant(&request))
            && oss::bucket_of_host(oss::host_of(request.uri(), request.headers()), &app.settings.domains).is_none()
        {
            if !is_control {
                return Box::pin(sts::serve(app, peer, request)).await;
            }
            request.extensions_mut().insert(peer);
            let Ok(response) = control.clone().oneshot(request).await;
            return response;
        }
        oss::serve(app, peer, request).await
    }
}
