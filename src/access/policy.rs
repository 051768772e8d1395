//! RAM policies and bucket policies. Anything not understood is refused when parsing, never ignored.

use serde_json::Value;

use super::condition::{Condition, Context};
use super::{ACCOUNT_ID, Identity, wildcard};
use crate::wire::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PolicyKind {
    /// Attached to a user, a role or a session.
    Identity,
    /// Attached to a bucket; its statements may name principals.
    Bucket,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Allow,
    Deny,
}

pub struct Question<'a> {
    pub who: &'a Identity,
    pub action: &'a str,
    pub resource: &'a str,
    pub context: &'a Context<'a>,
}

#[derive(Clone, Debug)]
pub struct Policy {
    statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
struct Statement {
    effect: Effect,
    /// In lower case, since actions match without regard to it.
    actions: Vec<String>,
    /// Set for `NotAction`.
    other_actions: bool,
    /// Patterns for `BUCKET[/KEY]`, from the resources that can name this account's buckets.
    resources: Vec<String>,
    principals: Option<Vec<String>>,
    conditions: Vec<Condition>,
    source: String,
}

impl Policy {
    pub fn parse(bytes: &[u8], kind: PolicyKind) -> Result<Self, String> {
        let document: Value =
            serde_json::from_str(&text::decode(bytes)?).map_err(|error| format!("not valid JSON: {error}"))?;
        if document["Version"] != "1" {
            return Err("Version must be \"1\"".into());
        }
        let statements = document["Statement"].as_array().filter(|list| !list.is_empty());
        let statements = statements.ok_or("Statement must be a list that is not empty")?.iter().enumerate();
        let parse = |(at, value)| Statement::parse(value, kind).map_err(|why| format!("statement {}: {why}", at + 1));
        Ok(Self { statements: statements.map(parse).collect::<Result<_, _>>()? })
    }

    /// The deciding statement's effect and text. A Deny beats an Allow.
    pub(super) fn evaluate(&self, question: &Question<'_>) -> Option<(Effect, &str)> {
        let action = question.action.to_ascii_lowercase();
        let matching = self.statements.iter().filter(|statement| statement.applies(&action, question));
        let deciding = matching.min_by_key(|statement| statement.effect == Effect::Allow)?;
        Some((deciding.effect, &deciding.source))
    }

    pub fn has_deny(&self) -> bool {
        self.statements.iter().any(|statement| statement.effect == Effect::Deny)
    }
}

/// A JSON value that is one scalar or a list of them, as text.
pub(super) fn texts(value: &Value, name: &str) -> Result<Vec<String>, String> {
    let text = |value: &Value| match value {
        Value::String(text) => Some(text.clone()),
        Value::Bool(_) | Value::Number(_) => Some(value.to_string()),
        _ => None,
    };
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let texts: Option<Vec<_>> = items.iter().map(text).collect();
    texts.filter(|texts| !texts.is_empty()).ok_or_else(|| format!("{name} must be a string or a list of strings"))
}

/// The `BUCKET[/KEY]` part of a resource, or `None` if it belongs to another service or account. A role is `ram:role/NAME`.
fn own_resource(resource: &str) -> Result<Option<String>, String> {
    match resource.splitn(5, ':').collect::<Vec<_>>()[..] {
        ["*"] | ["acs", "oss" | "*", "*"] | ["acs", "oss" | "*", _, "*"] => Ok(Some("*".into())),
        ["acs", "ram", _, _, path] => Ok(Some(format!("ram:{path}"))),
        ["acs", service, _, owner, path] => {
            Ok((wildcard(service, "oss") && (owner.is_empty() || wildcard(owner, ACCOUNT_ID))).then(|| path.into()))
        }
        _ => Err(format!("resource {resource:?} is not of the form acs:oss:*:OWNER:BUCKET[/KEY]")),
    }
}

impl Statement {
    fn parse(value: &Value, kind: PolicyKind) -> Result<Self, String> {
        let fields = value.as_object().ok_or("it must be an object")?;
        let known = |name: &str| match name {
            "Principal" => kind == PolicyKind::Bucket,
            _ => ["Sid", "Effect", "Action", "NotAction", "Resource", "Condition"].contains(&name),
        };
        if let Some(unknown) = fields.keys().find(|name| !known(name)) {
            return Err(format!("{unknown} is not allowed here"));
        }
        let effect = match value["Effect"].as_str() {
            Some("Allow") => Effect::Allow,
            Some("Deny") => Effect::Deny,
            _ => return Err("Effect must be Allow or Deny".into()),
        };
        let (actions, other_actions) = match (fields.get("Action"), fields.get("NotAction")) {
            (Some(actions), None) => (texts(actions, "Action")?, false),
            (None, Some(actions)) => (texts(actions, "NotAction")?, true),
            _ => return Err("it needs either Action or NotAction".into()),
        };
        if let Some(bare) = actions.iter().find(|action| *action != "*" && !action.contains(':')) {
            return Err(format!("action {bare:?} lacks its service, as in oss:GetObject"));
        }
        let resources = texts(&value["Resource"], "Resource")?;
        let resources: Result<_, _> = resources.iter().filter_map(|name| own_resource(name).transpose()).collect();
        let principals = fields.get("Principal").map(|names| texts(names, "Principal")).transpose()?;
        Ok(Self {
            effect,
            actions: actions.iter().map(|action| action.to_ascii_lowercase()).collect(),
            other_actions,
            resources: resources?,
            // A bucket policy's statement without principals names nobody.
            principals: (kind == PolicyKind::Bucket).then(|| principals.unwrap_or_default()),
            conditions: fields.get("Condition").map(Condition::parse_all).transpose()?.unwrap_or_default(),
            source: value.to_string(),
        })
    }

    fn applies(&self, action: &str, question: &Question<'_>) -> bool {
        // `*` takes in the bucket's owner only when the statement has a condition.
        let names_caller = |principal: &String| match principal.as_str() {
            "*" => !matches!(question.who, Identity::Root) || !self.conditions.is_empty(),
            id => question.who.is_principal(id),
        };
        self.actions.iter().any(|pattern| wildcard(pattern, action)) != self.other_actions
            && self.resources.iter().any(|pattern| wildcard(pattern, question.resource))
            && self.principals.as_ref().is_none_or(|principals| principals.iter().any(names_caller))
            && self.conditions.iter().all(|condition| condition.holds(question.context))
    }
}
