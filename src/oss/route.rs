//! (method, target, query) -> operation, as a pure function.
//!
//! The parameters that select an operation must match its row exactly. So a request for something unknown or unbuilt
//! can never fall through to a plainer operation, such as deleting the bucket.

use std::collections::HashSet;
use std::sync::LazyLock;

use futures_util::future::BoxFuture;
use http::Method;

use super::authorise::Access;
use super::call::Call;
use super::error::{Code, Result};
use super::operations;
use crate::store::Layout;
use crate::wire::payload::Payload;
use crate::wire::reply::Reply;
use crate::wire::url::Query;

/// Stands among the selectors for the header of the same name.
pub const COPY_SOURCE: &str = "x-oss-copy-source";

/// Parameters that select nothing, and that clients may send with an empty value.
const PLAIN: &str = "bucket-region continuation-token delimiter encoding-type fetch-owner key-marker marker max-keys max-parts \
    max-uploads part-number-marker position prefix regionList security-token sequential start-after tag-key tag-value \
    upload-id-marker version-id-marker versionId x-oss-additional-headers";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Service,
    Bucket,
    Object,
}

#[derive(Clone, Copy)]
pub enum Handler {
    /// Takes no body.
    Plain(fn(&Call) -> Result<Reply>),
    /// Takes a small body, whole, with its `Content-MD5` checked.
    Document(fn(&Call, &[u8]) -> Result<Reply>),
    Stream(for<'a> fn(&'a mut Call, &'a mut Payload) -> BoxFuture<'a, Result<Reply>>),
    Unbuilt,
}

#[derive(Clone, Copy)]
pub struct Operation {
    pub name: &'static str,
    pub method: &'static str,
    pub target: Target,
    /// The parameters that select it, sorted and joined by `&`.
    pub selectors: &'static str,
    pub access: Access,
    pub handler: Handler,
    /// The only kind of bucket that supports it.
    pub layout: Option<Layout>,
}

impl Operation {
    /// `request` is written as in `GET /BUCKET?acl`.
    pub fn new(name: &'static str, request: &'static str, access: Access, handler: Handler) -> Self {
        let (line, selectors) = request.split_once('?').unwrap_or((request, ""));
        let (method, target) = match line.split_once(' ').unwrap_or_default() {
            (method, "/BUCKET") => (method, Target::Bucket),
            (method, "/KEY") => (method, Target::Object),
            (method, _) => (method, Target::Service),
        };
        Self { name, method, target, selectors, access, handler, layout: None }
    }

    pub fn only(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    pub fn changes_data(&self) -> bool {
        matches!(self.method, "PUT" | "POST" | "DELETE")
    }
}

pub static OPERATIONS: LazyLock<Vec<Operation>> = LazyLock::new(operations::all);

static SELECTORS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let known = OPERATIONS.iter().flat_map(|operation| operation.selectors.split('&'));
    known.chain(operations::OTHER_SELECTORS.split(' ')).collect()
});

pub fn is_selector(parameter: &str) -> bool {
    SELECTORS.contains(parameter)
}

pub fn is_plain(parameter: &str) -> bool {
    PLAIN.split(' ').any(|plain| plain == parameter)
}

pub fn route(method: &Method, target: Target, query: &Query, has_copy_source: bool) -> Result<&'static Operation> {
    if method == Method::OPTIONS && target != Target::Service {
        // A preflight carries the query of the request that it asks about.
        return find(method, Target::Object, "");
    }
    // Browsers and caches add all sorts of things to a download's URL. Elsewhere a bare name asks for a feature.
    let lenient = target == Target::Object && matches!(*method, Method::GET | Method::HEAD);
    let destroys = matches!(*method, Method::PUT | Method::DELETE);
    let selects = |(name, value): &(&str, &str)| {
        SELECTORS.contains(name)
            || (value.is_empty() && !lenient && !is_plain(name))
            || (destroys && is_slip(target, name))
    };
    let mut selectors: Vec<_> = query.iter().filter(selects).map(|(name, _)| name).collect();
    if has_copy_source && method == Method::PUT && target == Target::Object {
        selectors.push(COPY_SOURCE);
    }
    selectors.sort_unstable();
    selectors.dedup();
    find(method, target, &selectors.join("&"))
}

/// Whether a parameter shows that a write was meant for something narrower than its target.
fn is_slip(target: Target, name: &str) -> bool {
    match name {
        "versionId" | "prefix" => target == Target::Bucket,
        _ => SELECTORS.iter().chain(&["versionId"]).any(|known| known.eq_ignore_ascii_case(name)),
    }
}

fn find(method: &Method, target: Target, selectors: &str) -> Result<&'static Operation> {
    let mut rows = OPERATIONS.iter().filter(|row| row.target == target && row.selectors == selectors).peekable();
    let known = rows.peek().is_some();
    rows.find(|row| row.method == method.as_str()).ok_or_else(|| match known {
        true => Code::MethodNotAllowed.because(format!("{method} is not allowed on this resource.")),
        false => Code::NotImplemented.because(format!("localoss does not implement {method} with ?{selectors}.")),
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn name(method: Method, target: Target, query: &str) -> Result<&'static str, Code> {
        route(&method, target, &Query::parse(query).unwrap(), false).map(|row| row.name).map_err(|error| error.code())
    }

    #[test]
    fn every_row_is_reached_by_its_own_request() {
        for row in OPERATIONS.iter() {
            assert_eq!(name(row.method.parse().unwrap(), row.target, row.selectors), Ok(row.name));
        }
    }

    #[test]
    fn no_sub_resource_falls_through_to_a_plain_delete() {
        for selector in SELECTORS.iter().filter(|selector| !["", "symlink"].contains(selector)).chain(&["neverHeardOf"])
        {
            assert_ne!(name(Method::DELETE, Target::Bucket, selector), Ok("DeleteBucket"), "{selector}");
            assert_ne!(name(Method::DELETE, Target::Object, selector), Ok("DeleteObject"), "{selector}");
            assert_ne!(name(Method::PUT, Target::Object, selector), Ok("PutObject"), "{selector}");
        }
    }

    #[test]
    fn the_docs_list_exactly_the_operations_that_are_built_and_those_that_are_not() {
        let page = include_str!("../../docs/operations.md").split_once("## Working").unwrap().1;
        let (built, unbuilt) = page.split_once("## Not built").unwrap();
        for (text, is_unbuilt) in [(built, false), (unbuilt, true)] {
            let listed: BTreeSet<_> =
                text.split('`').skip(1).step_by(2).filter(|name| *name != "NotImplemented").collect();
            let rows = OPERATIONS.iter().filter(|row| matches!(row.handler, Handler::Unbuilt) == is_unbuilt);
            assert_eq!(listed, rows.map(|row| row.name).collect());
        }
    }

    #[test]
    fn a_misspelt_or_misplaced_parameter_deletes_nothing() {
        for (target, query) in
            [(Target::Object, "uploadid=AB"), (Target::Object, "versionid=V"), (Target::Bucket, "versionId=null")]
        {
            assert_eq!(name(Method::DELETE, target, query), Err(Code::NotImplemented), "{query}");
        }
    }

    #[test]
    fn ordinary_parameters_select_nothing() {
        assert_eq!(name(Method::GET, Target::Bucket, "prefix=&marker&max-keys=5"), Ok("ListObjects"));
        assert_eq!(name(Method::DELETE, Target::Object, "versionId=null&x-id=DeleteObject"), Ok("DeleteObject"));
        assert_eq!(name(Method::GET, Target::Object, "1700000000"), Ok("GetObject"));
    }
}
