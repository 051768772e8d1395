//! The bucket configurations that have an effect, parsed once for each version of a bucket's record.

pub mod cors;
pub mod lifecycle;
pub mod referer;
pub mod table;

use std::sync::Arc;

use super::tags::{self, Tags};
use crate::access::{Policy, PolicyKind};
use crate::store::Bucket;
use crate::wire::xml_in::Element;

pub const POLICY: &str = "policy";

pub struct Rules {
    pub policy: Option<Policy>,
    pub cors: cors::Cors,
    pub referer: referer::Referer,
    pub lifecycle: lifecycle::Lifecycle,
    pub requester_pays: bool,
    /// `ApplyServerSideEncryptionByDefault`.
    pub encryption: Option<Element>,
    /// The website's `IndexDocument`.
    pub index: Option<Element>,
    pub tags: Tags,
}

impl Rules {
    /// Documents are validated before they are stored, so one that does not parse here is simply not set.
    pub fn of(bucket: &Bucket) -> Arc<Self> {
        bucket.derived(|bucket| {
            let document = |selector| table::stored(bucket, selector).unwrap_or_default();
            Self {
                policy: bucket.configs.get(POLICY).and_then(|json| Policy::parse(json, PolicyKind::Bucket).ok()),
                cors: cors::Cors::parse(&document("cors")).unwrap_or_default(),
                referer: referer::Referer::parse(&document("referer")),
                lifecycle: lifecycle::Lifecycle::parse(&document("lifecycle"), table::set_at(bucket, "lifecycle"))
                    .unwrap_or_default(),
                requester_pays: document("requestPayment").value("Payer") == Some("Requester"),
                encryption: document("encryption").child(table::BY_DEFAULT).cloned(),
                index: document("website").child("IndexDocument").cloned(),
                tags: tags::of_document(&document("tagging")).unwrap_or_default(),
            }
        })
    }
}
