//! The control API under `/_localoss/`, in JSON.

mod guard;

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use http::StatusCode;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::app::App;
use crate::clock::DAY;
use crate::store::StoreError;
use crate::{oss, outbound};

/// No bucket's name can hold `_`, so this hides none.
pub const PREFIX: &str = "/_localoss";
/// Far enough for any retention period, and well short of where version stamps overflow.
const MAX_OFFSET: u64 = 200 * 365 * DAY;

type Shared = State<Arc<App>>;
type Answer<T = Json<Value>> = Result<T, Failure>;

struct Failure(StatusCode, String);

impl Failure {
    fn invalid(why: impl ToString) -> Self {
        Self(StatusCode::BAD_REQUEST, why.to_string())
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        let message = error.sentence();
        Self(oss::status_of(error), message)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.0, Json(json!({"error": self.1}))).into_response()
    }
}

pub fn router(app: &Arc<App>) -> Router {
    let guarded = Router::new()
        .route("/clock", post(advance_clock).get(clock))
        .route_layer(middleware::from_fn_with_state(Arc::clone(app), guard::check));
    let key = async || outbound::public_key().map_err(|why| Failure(StatusCode::INTERNAL_SERVER_ERROR, why));
    Router::new()
        .nest(PREFIX, guarded)
        .route(outbound::PUBLIC_KEY_PATH, get(key))
        .fallback(async || Failure(StatusCode::NOT_FOUND, "The control API has no such path.".into()))
        .with_state(Arc::clone(app))
}

/// Reads JSON whatever the `Content-Type` says, since `curl -d` calls everything a form.
fn parse<T: DeserializeOwned>(body: &[u8]) -> Answer<T> {
    serde_json::from_str(&crate::wire::text::decode(body).map_err(Failure::invalid)?).map_err(Failure::invalid)
}

async fn clock(State(app): Shared) -> Json<Value> {
    Json(json!({"now": app.clock.now().iso(), "offset_seconds": app.clock.offset()}))
}

async fn advance_clock(State(app): Shared, body: Bytes) -> Answer {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Advance {
        advance_seconds: u64,
    }
    let Advance { advance_seconds } = parse(&body)?;
    if advance_seconds > MAX_OFFSET.saturating_sub(app.clock.offset()) {
        return Err(Failure::invalid("The clock cannot run more than 200 years ahead."));
    }
    app.clock.advance(advance_seconds);
    oss::expiry::apply(&app).await?;
    Ok(clock(State(app)).await)
}
