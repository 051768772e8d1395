//! Access control lists.

use super::{Call, Error, Reply, Result, write_owner};
use crate::store::Acl;
use crate::wire::xml_out::Xml;

const BUCKET_HEADER: &str = "x-oss-acl";

/// The bucket ACL that a request names.
pub fn of_bucket(call: &Call) -> Result<Option<Acl>> {
    match call.choice(BUCKET_HEADER)? {
        Some(Acl::Default) => Err(Error::argument(BUCKET_HEADER, "default", "Only an object's ACL can be default.")),
        acl => Ok(acl),
    }
}

pub fn put_bucket(call: &Call) -> Result<Reply> {
    let acl = of_bucket(call)?;
    call.store().update_bucket(call.bucket()?, |bucket, _| {
        bucket.acl = acl.unwrap_or(bucket.acl);
        Ok(Reply::ok())
    })
}

pub fn get_bucket(call: &Call) -> Result<Reply> {
    Ok(Reply::xml(document(call, call.bucket()?.acl)))
}

fn document(call: &Call, acl: Acl) -> Xml {
    let mut xml = call.xml("AccessControlPolicy");
    write_owner(&mut xml);
    write_grant(&mut xml, acl);
    xml
}

pub fn write_grant(xml: &mut Xml, acl: Acl) {
    xml.nest("AccessControlList", |xml| {
        xml.text("Grant", <&str>::from(acl));
    });
}
