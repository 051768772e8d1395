//! S3 as a dialect of the same handlers. Only what differs is here: signatures, names and the framing of bodies.

pub mod auth;
pub mod checksum;
mod chunks;
pub mod documents;
pub mod names;
mod payload;
mod v2;

use std::sync::atomic::Ordering;

use http::HeaderMap;

use super::auth::form::Fields;
use super::call::Call;
use super::error::{Code, Error, Result};
use super::route::{Operation, Target};
use crate::access::ACCOUNT_ID;
use crate::wire::payload::Payload;
use crate::wire::url::Query;
use crate::wire::xml_in::Element;

/// The operations whose requests and replies mean the same in both dialects.
const OPERATIONS: &str = "AbortMultipartUpload CompleteMultipartUpload CopyObject DeleteBucket DeleteMultipleObjects \
    DeleteObject DeleteObjectTagging GetBucketAcl GetBucketLocation GetBucketVersioning GetObject GetObjectAcl \
    GetObjectTagging HeadBucket HeadObject InitiateMultipartUpload ListBuckets ListMultipartUploads ListObjectVersions \
    ListObjects ListObjectsV2 ListParts OptionObject PostObject PutBucket PutBucketAcl PutBucketVersioning PutObject \
    PutObjectAcl PutObjectTagging UploadPart UploadPartCopy";

/// The signature decides. Without one, it is whether an AWS SDK has sent the request.
pub fn is_meant(headers: &HeaderMap, query: &Query) -> bool {
    match headers.get(http::header::AUTHORIZATION) {
        Some(value) => value.as_bytes().starts_with(b"AWS"),
        None if query.has("X-Amz-Algorithm") || query.has("AWSAccessKeyId") => true,
        None if query.has("OSSAccessKeyId") || query.has("x-oss-signature") => false,
        None => headers.keys().any(|name| name.as_str().starts_with("x-amz-") || name == "amz-sdk-invocation-id"),
    }
}

/// Turns an authenticated request into the one that an OSS client would have sent.
pub fn adapt(call: &mut Call, operation: &Operation, payload: &mut Payload) -> Result<()> {
    if !OPERATIONS.split(' ').any(|name| name == operation.name) {
        return Err(Code::NotImplemented.because(format!("localoss has {} only for OSS clients.", operation.name)));
    }
    if operation.name.ends_with("Acl") && operation.changes_data() && !call.headers.contains_key("x-amz-acl") {
        return Err(Code::NotImplemented.because("OSS has only canned ACLs. Send x-amz-acl."));
    }
    let condition = ["if-match", "if-none-match"].into_iter().find(|name| call.headers.contains_key(*name));
    if let Some(name) = condition.filter(|_| operation.changes_data()) {
        return Err(Code::NotImplemented.because(format!("OSS has no {name} on writes.")).detail("Header", name));
    }
    let owners = ["x-amz-expected-bucket-owner", "x-amz-source-expected-bucket-owner"];
    if owners.into_iter().filter_map(|name| call.header(name)).any(|owner| owner != ACCOUNT_ID) {
        return Err(Code::AccessDenied.because(format!("The bucket's owner is {ACCOUNT_ID}.")));
    }
    payload::guard(call, operation, payload)?;
    names::to_oss(&mut call.headers, operation.target == Target::Bucket)
}

/// Gives a form's fields the names of the headers that they stand for.
pub fn adapt_form(fields: &mut Fields) -> Result<()> {
    if let Some(name) = fields.keys().find(|name| name.starts_with("x-amz-checksum-")) {
        return Err(Code::NotImplemented.because(format!("localoss does not implement {name} in a form.")));
    }
    if let Some(acl) = fields.remove("acl") {
        fields.insert("x-amz-acl".into(), acl);
    }
    if let Some(document) = fields.remove("tagging") {
        let tags = super::tags::of_document(&Element::parse(document.as_bytes(), "Tagging")?)?;
        fields.insert("x-amz-tagging".into(), Query(tags).canonical_text(""));
    }
    Ok(())
}

/// What current AWS SDKs send by default, and real OSS refuses.
#[derive(Clone, Copy)]
pub enum Habit {
    ChunkedBody,
    BatchWithoutMd5,
}

/// Refuses under `--strict`, and otherwise warns the first time.
pub fn tolerate(call: &Call, habit: Habit, refusal: Error) -> Result<()> {
    if call.app.settings.strict {
        return Err(refusal);
    }
    let what = match habit {
        Habit::ChunkedBody => "an aws-chunked body",
        Habit::BatchWithoutMd5 => "DeleteObjects without Content-MD5",
    };
    if call.app.tolerated.fetch_or(1 << habit as u8, Ordering::Relaxed) & 1 << habit as u8 == 0 {
        let code = <&str>::from(refusal.code());
        tracing::warn!(
            "warning: accepted {what}, which real OSS will refuse with {code}; --strict refuses it here too"
        );
    }
    Ok(())
}
