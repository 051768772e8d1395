//! The one place where a call's permissions are checked.

use super::call::Call;
use super::error::{Code, Result};
use super::route::Operation;
use crate::access::{self, Attempt, Grant, Identity};
use crate::store::{Acl, Bucket, Layout, Object, VersionId};

/// An action, without its `oss:`, and the ACL grant that admits it when no policy decides.
#[derive(Clone, Copy, Debug)]
pub struct Permission(pub &'static str, pub Grant);

pub const READ: Permission = Permission("GetObject", Grant::Read);
pub const WRITE: Permission = Permission("PutObject", Grant::Write);
pub const DELETE: Permission = Permission("DeleteObject", Grant::Write);

impl From<&'static str> for Permission {
    fn from(action: &'static str) -> Self {
        Self(action, Grant::None)
    }
}

/// What an operation needs on the resource that its request names.
#[derive(Clone, Copy, Debug)]
pub enum Access {
    /// The action that has the operation's own name.
    Named,
    Action(Permission),
    /// The body names the resources, and the handler checks each.
    PerEntry,
}

impl Call {
    pub(super) fn authorise_operation(&self, operation: &Operation) -> Result<()> {
        let permission = match operation.access {
            Access::Named => operation.name.into(),
            Access::Action(permission) => permission,
            Access::PerEntry => return Ok(()),
        };
        match (&self.bucket, &self.key) {
            (Some(bucket), Some(key)) => self.authorise(permission, bucket, key, self.version()?),
            _ if self.address.bucket.is_empty() => self.decide(permission.0, Grant::None, None, "*", &|| None),
            (bucket, _) => self.decide(permission.0, Grant::None, bucket.as_deref(), &self.address.bucket, &|| None),
        }
    }

    /// Checks an action on one object, or on one version of it.
    pub fn authorise(
        &self,
        permission: Permission,
        bucket: &Bucket,
        key: &str,
        version: Option<VersionId>,
    ) -> Result<()> {
        self.authorise_with(permission, bucket, key, version.is_some(), &|| {
            self.store().head(bucket, key, version).ok()
        })
    }

    /// Like [`Self::authorise`], with the caller's own way to find the object.
    pub fn authorise_with(
        &self,
        Permission(action, grant): Permission,
        bucket: &Bucket,
        key: &str,
        by_version: bool,
        object: &dyn Fn() -> Option<Object>,
    ) -> Result<()> {
        if self.is_unrestricted(bucket) {
            return Ok(());
        }
        // A directory has one name in policies, with or without the slash in the request.
        let key = key.strip_suffix('/').filter(|_| bucket.layout == Layout::Tree).unwrap_or(key);
        // An upload names no version, whatever its query says.
        let by_version = by_version && action != WRITE.0;
        let action = if by_version { action.replacen("Object", "ObjectVersion", 1) } else { action.to_owned() };
        self.decide(&action, grant, Some(bucket), &format!("{}/{key}", bucket.name), object)
    }

    /// Whether no rule can refuse this caller anything in the bucket.
    pub fn is_unrestricted(&self, _bucket: &Bucket) -> bool {
        matches!(self.caller.identity, Identity::Root)
    }

    fn decide(
        &self,
        action: &str,
        grant: Grant,
        bucket: Option<&Bucket>,
        resource: &str,
        object: &dyn Fn() -> Option<Object>,
    ) -> Result<()> {
        let acl = || match object().map(|object| object.attributes.acl) {
            None | Some(Acl::Default) => bucket.map_or(Acl::Private, |bucket| bucket.acl),
            Some(acl) => acl,
        };
        let context = |key: &str| self.condition_value(key, object);
        let attempt = Attempt { action, resource, grant, acl: &acl, bucket_policy: None, context: &context };
        access::decide(&self.caller.identity, &attempt).map_err(|reason| {
            let who = self.caller.identity.name();
            Code::AccessDenied
                .because(format!("The caller ({who}) may not use oss:{action} on {resource}."))
                .reason(reason)
        })
    }

    fn condition_value(&self, key: &str, object: &dyn Fn() -> Option<Object>) -> Option<String> {
        let tag = |tags: Vec<(String, String)>, name: &str| tags.into_iter().find(|tag| tag.0 == name).map(|tag| tag.1);
        let (key, name) = key.split_once('/').unwrap_or((key, ""));
        match key.to_ascii_lowercase().as_str() {
            "acs:sourceip" => Some(self.peer.ip.to_string()),
            "acs:useragent" => self.header("user-agent").map(Into::into),
            "acs:currenttime" => Some(self.app.clock.now().iso()),
            "acs:securetransport" => Some(self.peer.secure.to_string()),
            "acs:accessid" => Some(self.caller.key_id.clone()),
            "acs:mfapresent" => Some("false".into()),
            "oss:prefix" => Some(self.query.get("prefix").unwrap_or_default().into()),
            "oss:delimiter" => Some(self.query.get("delimiter").unwrap_or_default().into()),
            "oss:existingobjecttag" => tag(object()?.attributes.tags, name),
            _ => None,
        }
    }
}
