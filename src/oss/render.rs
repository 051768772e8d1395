//! Turns a call's outcome into the reply on the wire and its entry in the journal.

use std::time::Duration;

use axum::response::Response;
use http::{Method, StatusCode};

use super::call::Call;
use super::error::{Code, Error, Refusal, Result};
use super::s3;
use crate::faults;
use crate::journal::Event;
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
    let reply =
        super::rules::cors::decorate(call, reply).header("server", "AliyunOSS").header("x-oss-request-id", &call.id);
    let mut reply = reply.number("x-oss-server-time", took.as_millis());
    if call.is_s3 {
        s3::names::to_s3(reply.0.headers_mut());
        if let Some((name, value)) =
            call.checksum.as_ref().and_then(|checksum| checksum.get()).filter(|_| refusal.is_none())
        {
            reply.set(name, value.as_bytes());
        }
    }
    let Reply(mut response) = reply;
    if let Some(fault) = &call.fault {
        fault.spoil(&call.method, &mut response);
    }
    if !call.peer.internal && !call.fault.as_ref().is_some_and(|fault| fault.is_abandoned()) {
        record(call, &response, refusal.as_deref(), took);
    }
    response
}

fn record(call: &Call, response: &Response, refusal: Option<&Refusal>, took: Duration) {
    let fault = call.fault.as_ref().map(|fault| fault.explanation());
    call.app.journal.record(&Event {
        dialect: if call.is_s3 { "s3" } else { "oss" },
        operation: call.operation.map_or("-", |operation| operation.name),
        bucket: &call.address.bucket,
        key: &call.address.key,
        status: faults::status_seen(response),
        code: refusal.map(|refusal| spell(call, refusal.code).1),
        caller: call.caller.identity.name(),
        request_id: &call.id,
        reason: refusal.map(|refusal| refusal.reason.as_deref().unwrap_or(&refusal.message)).or(fault.as_deref()),
        took,
    });
}

/// The status and the code, in the caller's dialect.
fn spell(call: &Call, code: Code) -> (StatusCode, &'static str) {
    if call.is_s3 { s3::names::error(code) } else { (code.status(), code.into()) }
}

pub fn refuse(call: &Call, refusal: &Refusal) -> Reply {
    let (status, code) = spell(call, refusal.code);
    let reply = Reply::new(status).maybe("x-oss-ec", refusal.ec);
    let reply = refusal.headers.iter().fold(reply, |reply, (name, value)| reply.header(name, value));
    if refusal.code == Code::NotModified {
        return reply;
    }
    let mut xml = Xml::new("Error");
    xml.text("Code", code).text("Message", &refusal.message);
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
        xml.text(if call.is_s3 && *name == "OSSAccessKeyId" { "AWSAccessKeyId" } else { name }, value);
    }
    xml.maybe("EC", refusal.ec);
    xml.maybe("RecommendDoc", refusal.ec.map(|ec| format!("https://api.aliyun.com/troubleshoot?q={ec}")));
    let document = xml.finish_strict();
    let copy = (call.method == Method::HEAD).then(|| crypto::base64(&document));
    reply.maybe("x-oss-err", copy).body("application/xml", document)
}
