//! Objects' tags.

use super::{Call, Error, Reply, Result, about_version};
use crate::oss::tags::{self, Tags};
use crate::wire::payload::Payload;
use crate::wire::xml_in::Element;

pub async fn put(call: &mut Call, payload: &mut Payload) -> Result<Reply> {
    // A policy's conditions may look at the new tags, so they are read first.
    let tags = Element::parse(&crate::oss::read_document(call, payload).await?, "Tagging")
        .and_then(|root| tags::of_document(&root));
    call.new_tags = tags.as_ref().ok().cloned();
    call.authorise("PutObjectTagging".into(), call.bucket()?, call.key()?, call.version()?)?;
    let tags = tags?;
    tags::check_for_object(&tags)?;
    replace(call, tags)
}

pub fn delete(call: &Call) -> Result<Reply> {
    Ok(replace(call, Tags::new())?.status(http::StatusCode::NO_CONTENT))
}

fn replace(call: &Call, tags: Tags) -> Result<Reply> {
    let bucket = call.bucket()?;
    let (summary, ()) = call.store().update(bucket, call.key()?, call.version()?, |object| {
        object.attributes.tags = tags;
        Ok::<_, Error>(())
    })?;
    Ok(about_version(bucket, &summary))
}

pub fn get(call: &Call) -> Result<Reply> {
    let bucket = call.bucket()?;
    let object = super::head_file(call)?;
    let mut xml = call.xml("Tagging");
    tags::write(&mut xml, &object.attributes.tags);
    Ok(about_version(bucket, &object.summary).body("application/xml", xml.finish()))
}
