//! Putting, getting and deleting a bucket's configurations: one set of handlers for the whole table, and the policy.

use super::{Call, Code, Reply, Result};
use crate::access::{Policy, PolicyKind};
use crate::oss::rules::POLICY;
use crate::oss::rules::table::{self, Config};
use crate::wire::xml_in::Element;

fn config(call: &Call) -> Result<&'static Config> {
    let found = call.operation.and_then(|operation| table::find(operation.selectors));
    found.ok_or_else(|| Code::NotImplemented.because("This configuration is not in the table."))
}

pub fn put(call: &Call, body: &[u8]) -> Result<Reply> {
    let config = config(call)?;
    let document = config.validate(call, Element::parse(body, config.root)?)?;
    call.store().update_bucket(call.bucket()?, |bucket, now| {
        table::store(&mut bucket.configs, config, &document, now);
        Ok(Reply::ok())
    })
}

pub fn get(call: &Call) -> Result<Reply> {
    let config = config(call)?;
    let absent = || config.unset.err().unwrap_or(Code::InternalError).because("The bucket has no such configuration.");
    let mut xml = call.xml(config.root);
    xml.children(&table::stored(call.bucket()?, config.selector).ok_or_else(absent)?);
    Ok(Reply::xml(xml))
}

pub fn delete(call: &Call) -> Result<Reply> {
    let config = config(call)?;
    call.store().update_bucket(call.bucket()?, |bucket, now| {
        // `?tagging=KEY,KEY` removes only those tags.
        match call.parameter("tagging").zip(table::stored(bucket, config.selector)) {
            Some((keys, mut document)) => {
                let is_named = |tag: &Element| keys.split(',').any(|key| tag.exact("Key") == Some(key));
                document.all_mut("TagSet").for_each(|set| set.children.retain(|tag| !is_named(tag)));
                table::store(&mut bucket.configs, config, &document, now);
            }
            None => drop(bucket.configs.remove(config.selector)),
        }
        Ok(Reply::no_content())
    })
}

pub fn put_policy(call: &Call, body: &[u8]) -> Result<Reply> {
    let invalid = |why| Code::InvalidPolicyDocument.because(format!("The policy is not valid: {why}."));
    if body.len() > 16 << 10 {
        return Err(invalid("it is over 16 KB".into()));
    }
    Policy::parse(body, PolicyKind::Bucket).map_err(invalid)?;
    let text = crate::wire::text::decode(body).unwrap_or_default();
    call.store().update_bucket(call.bucket()?, |bucket, _| {
        bucket.configs.insert(POLICY.into(), text.as_bytes().into());
        Ok(Reply::ok())
    })
}

pub fn get_policy(call: &Call) -> Result<Reply> {
    let json = call
        .bucket()?
        .configs
        .get(POLICY)
        .ok_or_else(|| Code::NoSuchBucketPolicy.because("The bucket has no policy."))?;
    Ok(Reply::ok().body("application/json", json.clone()))
}

pub fn delete_policy(call: &Call) -> Result<Reply> {
    call.store().update_bucket(call.bucket()?, |bucket, _| {
        bucket.configs.remove(POLICY);
        Ok(Reply::no_content())
    })
}
