//! The OSS dialect. A request is routed once, authenticated once, authorised in one place, handled, and rendered.

#[cfg(test)]
mod access_test;
mod address;
mod auth;
mod authorise;
mod call;
mod error;
pub mod expiry;
mod handlers;
mod operations;
#[cfg(feature = "internals")]
pub mod parsers;
mod render;
mod route;
mod rules;
mod s3;
mod tags;

use std::sync::Arc;
use std::time::Instant;

use axum::extract::Request;
use axum::response::Response;
use http::{Method, Uri};

use crate::app::{App, Peer};
use crate::store::{BucketName, Layout, StoreError};
use crate::wire::crypto;
use crate::wire::payload::Payload;
use crate::wire::reply::Reply;
use crate::wire::url::Query;
use address::Address;
pub use address::{bucket_of_host, host_of};
pub use auth::presign;
use authorise::Access;
use call::Call;
pub use error::Code;
use error::{Error, Result};
use route::{Handler, Operation, Target};

/// The most that a request's XML or JSON may hold.
const MAX_DOCUMENT: usize = 2 << 20;

pub async fn serve(app: Arc<App>, peer: Peer, request: Request) -> Response {
    let started = Instant::now();
    let (head, body) = request.into_parts();
    let mut payload = Payload::new(body, &head.headers, app.settings.idle_timeout);
    let host = host_of(&head.uri, &head.headers).to_owned();
    let mut call = Call::new(app, peer, head.method, host, head.headers);
    let outcome = match admit(&mut call, &head.uri, &mut payload) {
        Ok(operation) => handle(&mut call, operation, &mut payload).await,
        Err(error) => Err(error),
    };
    let mut response = render::finish(&call, outcome, started.elapsed());
    payload.settle(response.headers_mut()).await;
    response
}

/// Works out what is asked and by whom, and whether they may.
fn admit(call: &mut Call, uri: &Uri, payload: &mut Payload) -> Result<&'static Operation> {
    if call.method == Method::CONNECT {
        return Err(Code::MethodNotAllowed.because("localoss opens no tunnels. Use an http:// endpoint with a proxy."));
    }
    call.query = Query::parse(uri.query().unwrap_or_default())
        .ok_or_else(|| Code::InvalidArgument.because("The query is not UTF-8."))?;
    call.is_s3 = s3::is_meant(&call.headers, &call.query);
    call.address = Address::parse(&call.host, uri.path(), &call.app.settings.domains)?;
    let mut caller =
        if call.is_s3 { s3::auth::authenticate(call, uri.path()) } else { auth::authenticate(call, &call.address) };
    if caller.is_err()
        && !call.is_s3
        && let Some(other) = call.address.without_repeated_bucket()
        && let Ok(verified) = auth::authenticate(call, &other)
    {
        (call.address, caller) = (other, Ok(verified));
    }
    let Address { bucket, key, .. } = &call.address;
    let target = match (bucket.is_empty(), key.is_empty()) {
        (true, _) => Target::Service,
        (false, true) => Target::Bucket,
        (false, false) => Target::Object,
    };
    let copies =
        call.headers.contains_key(route::COPY_SOURCE) || (call.is_s3 && call.headers.contains_key("x-amz-copy-source"));
    let operation = route::route(&call.method, target, &call.query, copies)?;
    call.operation = Some(operation);
    if target != Target::Service && BucketName::parse(bucket).is_none() {
        return Err(Error::bucket_name(bucket));
    }
    call.bucket = call.store().bucket(bucket).ok();
    if !matches!(operation.access, Access::Unsigned) {
        call.caller = caller?;
    }
    call.key = (target == Target::Object).then(|| call::parse_key(key.as_str())).transpose()?;
    if target != Target::Service && operation.name != "PutBucket" {
        call.bucket()?;
    }
    if call.is_s3 {
        s3::adapt(call, operation, payload)?;
    }
    call.authorise_operation(operation)?;
    check_layout(call, operation).map(|()| operation)
}

fn check_layout(call: &Call, operation: &Operation) -> Result<()> {
    match (operation.layout, &call.bucket) {
        (Some(needed), Some(bucket)) if needed != bucket.layout => {
            let state = if needed == Layout::Tree { "without" } else { "with" };
            let message = format!("{} is not supported on a bucket {state} a hierarchical namespace.", operation.name);
            Err(Code::OperationNotSupported.because(message))
        }
        _ => Ok(()),
    }
}

async fn handle(call: &mut Call, operation: &Operation, payload: &mut Payload) -> Result<Reply> {
    if !call.peer.internal {
        call.fault = call.app.faults.draw(operation.name, &call.address.bucket, &call.address.key);
    }
    if let Some(fault) = &call.fault
        && let Some(name) = fault.before().await
    {
        return Err(name.parse().unwrap_or(Code::nearest(fault.status)).because(fault.explanation()));
    }
    let reply = match operation.handler {
        Handler::Plain(handler) => handler(call),
        Handler::Document(handler) => handler(call, &read_document(call, payload).await?),
        Handler::Stream(handler) => handler(call, payload).await,
        Handler::Unbuilt => {
            Err(Code::NotImplemented.because(format!("localoss does not implement {}.", operation.name)))
        }
    }?;
    if operation.changes_data() {
        call.store().durable().await?;
    }
    Ok(reply)
}

async fn read_document(call: &Call, payload: &mut Payload) -> Result<Vec<u8>> {
    let body = payload.collect(MAX_DOCUMENT).await?;
    call.check_md5(|| crypto::md5(&body)).map(|()| body)
}

pub fn operation_names() -> impl Iterator<Item = &'static str> {
    route::OPERATIONS.iter().map(|operation| operation.name)
}

/// Sets a bucket's policy, or a configuration of the table, as `PUT /BUCKET?SELECTOR` does.
pub fn configure(app: &Arc<App>, bucket: &str, selector: &str, document: &str) -> Result<()> {
    let mut call =
        Call::new(Arc::clone(app), Peer::plain([127, 0, 0, 1]), Method::PUT, String::new(), Default::default());
    call.bucket = Some(app.store.bucket(bucket)?);
    let unknown = || Code::InvalidArgument.because("A bucket has no such configuration.");
    if selector != rules::POLICY && rules::table::find(selector).is_none() {
        return Err(unknown());
    }
    let operation = route::route(&Method::PUT, Target::Bucket, &Query(vec![(selector.into(), String::new())]), false)?;
    call.operation = Some(operation);
    check_layout(&call, operation)?;
    let Handler::Document(handler) = operation.handler else { return Err(unknown()) };
    handler(&call, document.as_bytes()).map(drop)
}

/// The HTTP status that goes with a refusal of the store.
pub fn status_of(error: StoreError) -> http::StatusCode {
    Error::from(error).code().status()
}
