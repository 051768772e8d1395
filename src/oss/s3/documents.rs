//! The parts of reply documents that S3 shapes differently.

use crate::access::ACCOUNT_ID;
use crate::store::Acl;
use crate::wire::xml_out::Xml;

pub fn start(root: &'static str) -> Xml {
    Xml::with_attributes(root, &[("xmlns", "http://s3.amazonaws.com/doc/2006-03-01/")])
}

/// A canned ACL as a list of grants.
pub fn write_grants(xml: &mut Xml, acl: Acl) {
    let public: &[&str] = match acl {
        Acl::Default | Acl::Private => &[],
        Acl::PublicRead => &["READ"],
        Acl::PublicReadWrite => &["READ", "WRITE"],
    };
    let everyone =
        public.iter().map(|right| ("Group", "URI", "http://acs.amazonaws.com/groups/global/AllUsers", *right));
    xml.nest("AccessControlList", |xml| {
        for (kind, element, name, right) in
            [("CanonicalUser", "ID", ACCOUNT_ID, "FULL_CONTROL")].into_iter().chain(everyone)
        {
            xml.nest("Grant", |xml| {
                let attributes = [("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"), ("xsi:type", kind)];
                xml.nest_with("Grantee", &attributes, |xml| {
                    xml.text(element, name);
                });
                xml.text("Permission", right);
            });
        }
    });
}
