//! Spells reply headers as the real service does (`ETag`, but `x-oss-request-id`); some SDKs compare names exactly.
//!
//! hyper writes names in lower case unless a reply carries the spelling that it recorded while parsing a request, in
//! an extension with no public constructor. So one made-up request is parsed at start, and its extension is kept.

use std::convert::Infallible;

use http::{Extensions, Request, Response};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use parking_lot::Mutex;
use tokio::io::AsyncWriteExt;

const NAMES: &str = "Accept-Ranges Access-Control-Allow-Credentials Access-Control-Allow-Headers \
    Access-Control-Allow-Methods Access-Control-Allow-Origin Access-Control-Expose-Headers Access-Control-Max-Age \
    Cache-Control Connection Content-Disposition Content-Encoding Content-Language Content-Length Content-MD5 \
    Content-Range Content-Type Date ETag Expires Last-Modified Location Server Vary";

pub async fn spelling() -> Extensions {
    let headers: String = NAMES.split(' ').map(|name| format!("{name}: 0\r\n")).collect();
    let request = format!("GET / HTTP/1.0\r\n{headers}\r\n");
    let (mut client, server) = tokio::io::duplex(4096);
    let kept = Mutex::new(Extensions::new());
    let keep = service_fn(|request: Request<Incoming>| {
        *kept.lock() = request.extensions().clone();
        async { Ok::<_, Infallible>(Response::new(String::new())) }
    });
    if client.write_all(request.as_bytes()).await.is_ok() {
        let _ = http1::Builder::new().preserve_header_case(true).serve_connection(TokioIo::new(server), keep).await;
    }
    std::mem::take(&mut *kept.lock())
}
