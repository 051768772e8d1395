//! Turns a call's outcome into the reply on the wire and its line in the log.

use std::time::Duration;

use axum::response::Response;
use http::Method;

use super::call::Call;
use super::error::{Code, Error, Refusal, Result};
use crate::wire::crypto;
use crate::wire::reply::Reply;
use crate::wire::xml_out::Xml;

pub fn finish(call: &Call, outcome: Result<Reply>, took: Duration) -> Response {
    let (reply, refusal) = match outcome {
        Ok(reply) => (
            reply.maybe(
                "x-oss-request-charged",
                call.bucket().is_ok_and(|bucket| call.is_charged(bucket)).then_some("requester"),
            ),
            None,
        ),
        Err(Error(refusal)) => (refuse(call, &refusal), Some(refusal)),
    };
    tracing::info!(
        operation = %call.operation.map_or("-", |operation| operation.name),
        bucket = call.address.bucket,
        key = call.address.key,
        status = reply.0.status().as_u16(),
        code = refusal.as_ref().map(|refusal| <&str>::from(refusal.code)),
        caller = call.caller.identity.name(),
        micros = took.as_micros() as u64,
        id = %call.id,
        reason = refusal.as_ref().and_then(|refusal| refusal.reason.as_deref()),
    );
    let reply =
        super::rules::cors::decorate(call, reply).header("server", "AliyunOSS").header("x-oss-request-id", &call.id);
    reply.number("x-oss-server-time", took.as_millis()).0
}

pub fn refuse(call: &Call, refusal: &Refusal) -> Reply {
    let reply = Reply::new(refusal.code.status()).maybe("x-oss-ec", refusal.ec);
    let reply = refusal.headers.iter().fold(reply, |reply, (name, value)| reply.header(name, value));
    if refusal.code == Code::NotModified {
        return reply;
    }
    let mut xml = Xml::new("Error");
    xml.text("Code", <&str>::from(refusal.code)).text("Message", &refusal.message);
    xml.text("RequestId", &call.id).text("HostId", &call.host);
    match refusal.code {
        _ if !refusal.details.is_empty() => {}
        Code::NoSuchKey => {
            xml.text("Key", &call.address.key);
        }
        Code::NoSuchBucket | Code::BucketNotEmpty | Code::BucketAlreadyExists => {
            xml.text("BucketName", &call.address.bucket);
        }
        _ => {}
    }
    for (name, value) in &refusal.details {
        xml.text(name, value);
    }
    xml.maybe("EC", refusal.ec);
    xml.maybe("RecommendDoc", refusal.ec.map(|ec| format!("https://api.aliyun.com/troubleshoot?q={ec}")));
    let document = xml.finish_strict();
    let copy = (call.method == Method::HEAD).then(|| crypto::base64(&document));
    reply.maybe("x-oss-err", copy).body("application/xml", document)
}
