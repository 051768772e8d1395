//! One request, as handlers see it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use http::{HeaderMap, Method};

use super::error::{Code, Error, Result};
use super::names::Address;
use super::route::{Level, Operation};
use super::sas::Grant;
use crate::app::{App, Peer};
use crate::clock::Time;
use crate::faults::Armed;
use crate::store::{Bucket, SharePath, Store};
use crate::wire::header_text;
use crate::wire::url::Query;

pub enum Caller {
    Anonymous,
    Key,
    Sas(Grant),
}

pub struct Call {
    pub app: Arc<App>,
    pub peer: Peer,
    pub id: String,
    pub method: Method,
    pub headers: HeaderMap,
    /// The `x-ms-meta-` headers' names, in the client's letter case.
    pub metadata_names: Vec<String>,
    /// The fields from here on are filled in as the request passes each stage.
    pub query: Query,
    pub address: Address,
    pub operation: Option<&'static Operation>,
    pub caller: Caller,
    pub snapshot: Option<Time>,
    pub fault: Option<Box<Armed>>,
}

impl Call {
    pub fn new(app: Arc<App>, peer: Peer, method: Method, headers: HeaderMap, metadata_names: Vec<String>) -> Self {
        let digits = format!("{:032x}", rand::random::<u128>());
        let id = [0..8, 8..12, 12..16, 16..20, 20..32].map(|range| &digits[range]).join("-");
        let (query, address) = (Query::default(), Address::default());
        Self {
            app,
            peer,
            id,
            method,
            headers,
            metadata_names,
            query,
            address,
            operation: None,
            caller: Caller::Anonymous,
            snapshot: None,
            fault: None,
        }
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.app.store
    }

    /// The share, or the snapshot of it, that the request names.
    pub fn share(&self) -> Result<Arc<Bucket>> {
        Ok(self.store().share(&self.address.share, self.snapshot)?)
    }

    /// The entry whose attributes the operation is about.
    pub fn path(&self) -> SharePath {
        match self.operation.map(|operation| operation.level) {
            Some(Level::Share) => SharePath::itself(),
            level => SharePath::new(&self.address.path, level != Some(Level::File)),
        }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        header_text(&self.headers, name)
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.header(name).ok_or_else(|| Error::missing(name))
    }

    /// A header that is `true` or `false`, in any case; absent means false.
    pub fn switch(&self, name: &str) -> Result<bool> {
        let text = self.header(name).unwrap_or("false");
        text.to_ascii_lowercase().parse().map_err(|_| Error::header(name, text, "It must be true or false."))
    }

    pub fn number(&self, name: &str, range: RangeInclusive<u64>) -> Result<Option<u64>> {
        let invalid =
            |text| Error::header(name, text, format!("It must be from {} to {}.", range.start(), range.end()));
        let parse = |text| str::parse(text).ok().filter(|number| range.contains(number)).ok_or_else(|| invalid(text));
        self.header(name).map(parse).transpose()
    }

    pub fn page_size(&self) -> Result<usize> {
        const NAME: &str = "maxresults";
        let text = self.query.get(NAME).unwrap_or("5000");
        match text.parse::<i64>().map_err(|_| Error::parameter(NAME, text, "It must be a number."))? {
            size @ 1.. => Ok(size.min(5000) as usize),
            _ => Err(Code::OutOfRangeQueryParameterValue.because("maxresults must be at least 1.")),
        }
    }

    /// Whether the list in the parameter `include` has this item.
    pub fn includes(&self, item: &str) -> bool {
        self.query.get("include").is_some_and(|list| list.split(',').any(|listed| listed.eq_ignore_ascii_case(item)))
    }
}
