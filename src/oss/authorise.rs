//! The one place where a call's permissions are checked.

use super::call::Call;
use super::error::{Code, Result};
use super::route::Operation;
use super::rules::{POLICY, Rules};
use super::tags;
use crate::access::{self, Attempt, Grant, Identity, Policy};
use crate::store::{Acl, Bucket, Layout, Object, VersionId};

/// An action, without its `oss:`, and the ACL grant that admits it when no policy decides.
#[derive(Clone, Copy, Debug)]
pub struct Permission(pub &'static str, pub Grant);

pub const READ: Permission = Permission("GetObject", Grant::Read);
pub const WRITE: Permission = Permission("PutObject", Grant::Write);
pub const DELETE: Permission = Permission("DeleteObject", Grant::Write);

impl Permission {
    /// Another action that the same grant admits.
    pub fn named(self, action: &'static str) -> Self {
        Self(action, self.1)
    }
}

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
    /// The body has a say, so the handler checks.
    PerEntry,
    /// Header and URL signatures are not examined: a preflight has none, and a form has its own.
    Unsigned,
}

impl Call {
    pub(super) fn authorise_operation(&self, operation: &Operation) -> Result<()> {
        if let Some(bucket) = self.bucket.as_deref().filter(|_| !matches!(operation.access, Access::Unsigned)) {
            self.check_bucket_rules(bucket)?;
        }
        let permission = match operation.access {
            Access::Named => operation.name.into(),
            Access::Action(permission) => permission,
            Access::PerEntry | Access::Unsigned => return Ok(()),
        };
        // A stray id must not turn the check towards another action, or away from the current version's ACL.
        let takes_version = operation.name == "DeleteObject" || permission.1 != Grant::Write;
        match (&self.bucket, &self.key) {
            (Some(bucket), Some(key)) => {
                self.authorise(permission, bucket, key, self.version()?.filter(|_| takes_version))
            }
            _ if self.address.bucket.is_empty() => self.decide(permission.0, Grant::None, None, "*", &|| None),
            (bucket, _) => self.decide(permission.0, Grant::None, bucket.as_deref(), &self.address.bucket, &|| None),
        }
    }

    /// Checks what a bucket demands beside permission: a referer, and a requester who agrees to pay.
    pub fn check_bucket_rules(&self, bucket: &Bucket) -> Result<()> {
        if bucket.configs.is_empty() {
            return Ok(());
        }
        let is_link = self.key.is_some() && !self.caller.in_header;
        if is_link && !Rules::of(bucket).referer.admits(self.header("referer")) {
            return Err(Code::AccessDenied.because("The bucket's referer rules refuse this request."));
        }
        let payer = self.header("x-oss-request-payer").or(self.parameter("x-oss-request-payer"));
        let agrees = payer.is_some_and(|payer| payer.eq_ignore_ascii_case("requester"));
        if self.is_charged(bucket) && (!agrees || matches!(self.caller.identity, Identity::Anonymous)) {
            return Err(Code::AccessDenied.because("The requester pays here: sign, and send x-oss-request-payer."));
        }
        Ok(())
    }

    /// Whether the bucket makes this caller pay.
    pub fn is_charged(&self, bucket: &Bucket) -> bool {
        !matches!(self.caller.identity, Identity::Root) && Rules::of(bucket).requester_pays
    }

    /// Whether some policy that binds this caller in the bucket holds a Deny.
    pub fn may_be_denied(&self, bucket: &Bucket) -> bool {
        let (who, rules) = (&self.caller.identity, Rules::of(bucket));
        who.policies().iter().chain(who.limit()).chain(&rules.policy).any(Policy::has_deny)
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
        let action = if by_version { action.replacen("Object", "ObjectVersion", 1) } else { action.to_owned() };
        self.decide(&action, grant, Some(bucket), &format!("{}/{key}", bucket.name), object)
    }

    /// Whether no rule can refuse this caller anything in the bucket.
    fn is_unrestricted(&self, bucket: &Bucket) -> bool {
        matches!(self.caller.identity, Identity::Root) && !bucket.configs.contains_key(POLICY)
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
        let (rules, action) = (bucket.map(Rules::of), &format!("oss:{action}"));
        let context = |key: &str| self.condition_value(key, rules.as_deref(), object);
        let bucket_policy = rules.as_ref().and_then(|rules| rules.policy.as_ref());
        let attempt = Attempt { action, resource, grant, acl: &acl, bucket_policy, context: &context };
        access::decide(&self.caller.identity, &attempt).map_err(|reason| {
            let who = self.caller.identity.name();
            Code::AccessDenied.because(format!("The caller ({who}) may not use {action} on {resource}.")).reason(reason)
        })
    }

    fn condition_value(&self, key: &str, rules: Option<&Rules>, object: &dyn Fn() -> Option<Object>) -> Option<String> {
        let lists = self.operation.is_some_and(|operation| operation.name.starts_with("List"));
        let in_header = || tags::of_header(self.header("x-oss-tagging")?).ok();
        let (key, name) = key.split_once('/').unwrap_or((key, ""));
        match key.to_ascii_lowercase().as_str() {
            "acs:sourceip" => Some(self.peer.ip.to_string()),
            "acs:useragent" => self.header("user-agent").map(Into::into),
            "acs:currenttime" => Some(self.app.clock.now().iso()),
            "acs:securetransport" => Some(self.peer.secure.to_string()),
            "acs:accessid" => Some(self.caller.key_id.clone()),
            "acs:mfapresent" => Some("false".into()),
            "oss:prefix" if lists => Some(self.query.get("prefix").unwrap_or_default().into()),
            "oss:delimiter" if lists => Some(self.query.get("delimiter").unwrap_or_default().into()),
            "oss:existingobjecttag" => tags::value(&object()?.attributes.tags, name).map(Into::into),
            "oss:requestobjecttag" => tags::value(&self.new_tags.clone().or_else(in_header)?, name).map(Into::into),
            "oss:buckettag" => tags::value(&rules?.tags, name).map(Into::into),
            _ => None,
        }
    }
}
