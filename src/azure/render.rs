//! Turns a call's outcome into the reply on the wire and its entry in the journal.

use std::time::Duration;

use axum::response::Response;

use super::call::{Call, Caller};
use super::error::{Error, Result};
use super::names;
use crate::clock::Time;
use crate::faults;
use crate::journal::Event;
use crate::wire::header_case;
use crate::wire::reply::Reply;
use crate::wire::xml_out::Xml;

pub const CLIENT_ID: &str = "x-ms-client-request-id";
/// What a reply says when the request named no version.
pub const VERSION: &str = "2025-01-05";

/// On a reply: names of its headers, in the case in which they are to be written.
#[derive(Clone)]
pub struct Spelled(pub Vec<String>);

pub async fn finish(call: &Call, outcome: Result<Reply>, took: Duration) -> Response {
    let (reply, error) = match outcome {
        Ok(reply) => (reply, None),
        Err(error) => (refuse(call, &error), Some(error)),
    };
    let version = call.header("x-ms-version").or(call.query.get("sv")).filter(|text| names::is_version(text));
    let is_echoed = |id: &&str| id.len() <= 1024 && id.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    let Reply(mut response) = reply
        .header("server", "Windows-Azure-File/1.0")
        .header("x-ms-request-id", &call.id)
        .header("x-ms-version", version.unwrap_or(VERSION))
        .maybe(CLIENT_ID, call.header(CLIENT_ID).filter(is_echoed));
    if let Some(Spelled(names)) = response.extensions_mut().remove() {
        response
            .extensions_mut()
            .extend(header_case::spelling(&names.iter().map(String::as_str).collect::<Vec<_>>()).await);
    }
    if let Some(fault) = &call.fault {
        fault.spoil(&call.method, &mut response);
    }
    if !call.peer.internal && !call.fault.as_ref().is_some_and(|fault| fault.is_abandoned()) {
        record(call, &response, error.as_ref(), took);
    }
    response
}

fn record(call: &Call, response: &Response, error: Option<&Error>, took: Duration) {
    let fault = call.fault.as_ref().map(|fault| fault.explanation());
    call.app.journal.record(&Event {
        dialect: "azure",
        operation: call.operation.map_or("-", |operation| operation.name),
        bucket: &call.address.share,
        key: &call.address.path,
        status: faults::status_seen(response),
        code: error.map(|error| error.code.into()),
        caller: match call.caller {
            Caller::Anonymous => "anonymous",
            Caller::Key => "root",
            Caller::Sas(_) => "sas",
        },
        request_id: &call.id,
        reason: error.map(Error::reason).or(fault.as_deref()),
        took,
    });
}

fn refuse(call: &Call, error: &Error) -> Reply {
    let (code, mut xml) = (<&str>::from(error.code), Xml::new("Error"));
    xml.text("Code", code);
    xml.text("Message", format!("{}\nRequestId:{}\nTime:{}", error.message, call.id, names::precise(Time::real())));
    for (name, value) in &error.details {
        xml.text(name, value);
    }
    Reply::new(error.code.status()).header("x-ms-error-code", code).body("application/xml", xml.finish_strict())
}
