//! The dialect's parsers, each taken by itself, for the fuzzer.

use super::address::{Address, host_of};
use super::handlers::{delete_multiple, post_policy};
use super::route::{self, Target};
use super::rules::{cors, lifecycle};
use crate::clock::Time;
use crate::wire::url::Query;
use crate::wire::xml_in::Element;

pub fn route(request: &axum::extract::Request) {
    let address = Address::parse(host_of(request.uri(), request.headers()), request.uri().path(), &["oss.test".into()]);
    let _ = address.map(|address| address.without_repeated_bucket());
    let Some(query) = Query::parse(request.uri().query().unwrap_or_default()) else { return };
    for target in [Target::Service, Target::Bucket, Target::Object] {
        if let Ok(operation) = route::route(request.method(), target, &query, false) {
            assert_eq!(operation.method, request.method());
        }
    }
}

pub fn documents(input: &[u8]) {
    let _ = delete_multiple::parse(input);
    let _ =
        Element::parse(input, "LifecycleConfiguration").map(|root| lifecycle::Lifecycle::parse(&root, Time::default()));
    let _ = Element::parse(input, "CORSConfiguration").map(|root| cors::Cors::parse(&root));
}

pub fn form_policy(input: &[u8]) {
    let _ = post_policy::PostPolicy::parse(&crate::wire::crypto::base64(input))
        .map(|policy| policy.check("a", &Default::default()));
}
