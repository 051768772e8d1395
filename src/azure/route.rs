//! Every operation: the request that asks for it, the SAS permissions that admit it, and its handler.

use futures_util::future::BoxFuture;

use super::call::Call;
use super::error::{Code, Result};
use super::handlers::{directories, entries, files, ranges, shares};
use crate::wire::payload::Payload;
use crate::wire::reply::Reply;
use Handler::{Plain, Stream};
use Level::{Directory, File, Service, Share};

/// A request with one of these asks for more than its row does.
pub const UNBUILT_HEADERS: [&str; 6] = [
    "x-ms-copy-source",
    "x-ms-lease-id",
    "x-ms-source-lease-id",
    "x-ms-destination-lease-id",
    "x-ms-structured-body",
    "x-ms-file-permission-key",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Service,
    Share,
    Directory,
    File,
}

pub enum Handler {
    Plain(fn(&Call) -> Result<Reply>),
    Stream(for<'a> fn(&'a Call, &'a mut Payload) -> BoxFuture<'a, Result<Reply>>),
}

pub struct Operation {
    pub name: &'static str,
    methods: &'static str,
    pub level: Level,
    comp: &'static str,
    /// Any one of these letters admits it.
    pub permissions: &'static str,
    pub handler: Handler,
}

impl Operation {
    pub fn changes_data(&self) -> bool {
        !self.methods.starts_with(['G', 'H'])
    }
}

const fn row(
    name: &'static str,
    methods: &'static str,
    level: Level,
    comp: &'static str,
    permissions: &'static str,
    handler: Handler,
) -> Operation {
    Operation { name, methods, level, comp, permissions, handler }
}

#[rustfmt::skip]
pub static OPERATIONS: &[Operation] = &[
    row("DeleteDirectory", "DELETE", Directory, "", "d", Plain(entries::delete)),
    row("CreateDirectory", "PUT", Directory, "", "cw", Plain(directories::create)),
    row("GetDirectoryProperties", "GET HEAD", Directory, "", "r", Plain(entries::properties)),
    row("SetDirectoryProperties", "PUT", Directory, "properties", "w", Plain(directories::set_properties)),
    row("GetDirectoryMetadata", "GET HEAD", Directory, "metadata", "r", Plain(entries::metadata)),
    row("SetDirectoryMetadata", "PUT", Directory, "metadata", "w", Plain(entries::set_metadata)),
    row("ListDirectoriesAndFiles", "GET", Directory, "list", "l", Plain(directories::list)),
    row("RenameDirectory", "PUT", Directory, "rename", "cw", Plain(entries::rename)),

    row("DeleteFile", "DELETE", File, "", "d", Plain(entries::delete)),
    row("CreateFile", "PUT", File, "", "cw", Plain(files::create)),
    row("GetFile", "GET", File, "", "r", Plain(files::get)),
    row("GetFileProperties", "HEAD", File, "", "r", Plain(files::head)),
    row("SetFileProperties", "PUT", File, "properties", "w", Plain(files::set_properties)),
    row("GetFileMetadata", "GET HEAD", File, "metadata", "r", Plain(entries::metadata)),
    row("SetFileMetadata", "PUT", File, "metadata", "w", Plain(entries::set_metadata)),
    row("PutRange", "PUT", File, "range", "w", Stream(|call, body| Box::pin(ranges::put(call, body)))),
    row("ListRanges", "GET", File, "rangelist", "r", Plain(ranges::list)),
    row("RenameFile", "PUT", File, "rename", "cw", Plain(entries::rename)),

    row("ListShares", "GET", Service, "list", "l", Plain(shares::list)),
    row("CreateShare", "PUT", Share, "", "cw", Plain(shares::create)),
    row("DeleteShare", "DELETE", Share, "", "d", Plain(shares::delete)),
    row("GetShareProperties", "GET HEAD", Share, "", "r", Plain(shares::properties)),
    row("SetShareProperties", "PUT", Share, "properties", "w", Plain(shares::set_properties)),
    row("GetShareMetadata", "GET HEAD", Share, "metadata", "r", Plain(entries::metadata)),
    row("SetShareMetadata", "PUT", Share, "metadata", "w", Plain(entries::set_metadata)),
    row("GetShareStats", "GET", Share, "stats", "r", Plain(shares::stats)),
    row("CreateShareSnapshot", "PUT", Share, "snapshot", "cw", Plain(shares::snapshot)),
];

/// `restype` and `comp` must match a row exactly, so nothing unknown falls through to a plainer operation.
pub fn route(call: &Call) -> Result<&'static Operation> {
    let (restype, comp) = (call.query.get("restype").unwrap_or_default(), call.query.get("comp").unwrap_or_default());
    let unbuilt = || {
        let message = format!("localoss does not implement restype={restype}&comp={comp} on this resource.");
        Code::FeatureNotSupported.because(message)
    };
    let level = match (restype, call.address.share.is_empty(), call.address.path.is_empty()) {
        ("", true, true) => Service,
        ("share", false, true) => Share,
        ("directory", false, _) => Directory,
        ("", false, false) => File,
        ("", false, true) if !comp.is_empty() => return Err(unbuilt()),
        ("" | "share" | "directory", ..) => return Err(Code::InvalidUri.because("The path does not fit the restype.")),
        _ => return Err(unbuilt()),
    };
    let mut rows = OPERATIONS.iter().filter(|row| row.level == level && row.comp == comp).peekable();
    rows.peek().ok_or_else(unbuilt)?;
    rows.find(|row| row.methods.split(' ').any(|method| method == call.method))
        .ok_or_else(|| Code::UnsupportedHttpVerb.because(format!("{} is not allowed on this resource.", call.method)))
}
