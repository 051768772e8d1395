//! DeleteDirectory: `POST /DIR?x-oss-delete`, a page at a time.

use super::directory::path_of;
use super::{Call, Error, Reply, Result};
use crate::oss::authorise::DELETE;
use crate::store::{DirectoryDelete, Object, token};

const TOKEN: &str = "x-oss-delete-token";

pub fn handle(call: &Call) -> Result<Reply> {
    let (bucket, name) = (call.bucket()?, call.key()?);
    let path = path_of(name);
    let recursive = call.switch("x-oss-delete-recursive")?;
    let after = match call.header(TOKEN).filter(|text| recursive && !text.is_empty()) {
        Some(text) => resume_point(path, text)?,
        None => String::new(),
    };
    let may_delete = |path: &str, entry: &Object| may_delete(call, path, entry);
    if recursive {
        call.authorise_with(DELETE, bucket, &format!("{path}/*"), false, &|| None)?;
        // Each page checks its own entries. Looking ahead as well lets a Deny refuse the first page, not a later one.
        if after.is_empty() && call.may_be_denied(bucket) {
            check_descendants(call, path)?;
        }
    }
    let limit = call.app.settings.delete_page_size;
    let request = DirectoryDelete { path, recursive, after: &after, limit, may_delete: &may_delete };
    let page = call.store().delete_directory(bucket, &request)?;
    let mut xml = call.xml("DeleteDirectoryResult");
    xml.text("DirectoryName", &**name).number("DeleteNumber", page.count);
    xml.maybe("NextDeleteToken", page.resume.as_deref().map(token::encode));
    Ok(Reply::xml(xml))
}

fn may_delete(call: &Call, path: &str, entry: &Object) -> bool {
    call.bucket().and_then(|bucket| call.authorise_with(DELETE, bucket, path, false, &|| Some(entry.clone()))).is_ok()
}

/// Refuses unless the caller may delete everything under a directory.
pub fn check_descendants(call: &Call, path: &str) -> Result<()> {
    let (bucket, allowed) = (call.bucket()?, |path: &str, entry: &Object| may_delete(call, path, entry));
    Ok(tokio::task::block_in_place(|| call.store().check_deletable(bucket, path, &allowed))?)
}

/// The path in a token, relative to the directory that it must lie in.
fn resume_point(directory: &str, text: &str) -> Result<String> {
    let path = token::decode(text).unwrap_or_default();
    let relative = path.strip_prefix(directory).and_then(|rest| rest.strip_prefix('/')).filter(|rest| !rest.is_empty());
    relative
        .map(Into::into)
        .ok_or_else(|| Error::argument(TOKEN, text, "The token is not from deleting this directory."))
}
