//! Buckets that are declared in the settings.

use std::str::FromStr;

use serde::Deserialize;

use crate::store::{Acl, BucketName, BucketSetup, Layout};

/// `NAME[:hns|:versioned|:public-read]`; several suffixes may follow one name.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct BucketSpec {
    pub name: BucketName,
    pub setup: BucketSetup,
    pub versioned: bool,
}

impl FromStr for BucketSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split(':');
        let name = words.next().unwrap_or_default();
        let name = BucketName::parse(name).ok_or_else(|| format!("{name:?}: {}", BucketName::RULE))?;
        let mut spec = Self { name, setup: BucketSetup::default(), versioned: false };
        for word in words {
            match word {
                "hns" => spec.setup.layout = Some(Layout::Tree),
                "versioned" => spec.versioned = true,
                "public-read" => spec.setup.acl = Some(Acl::PublicRead),
                "public-read-write" => spec.setup.acl = Some(Acl::PublicReadWrite),
                _ => return Err(format!("{word:?} is not one of hns, versioned, public-read, public-read-write")),
            }
        }
        if spec.versioned && spec.setup.layout.is_some() {
            return Err(format!("{text:?}: a bucket cannot be both hns and versioned"));
        }
        Ok(spec)
    }
}

impl TryFrom<String> for BucketSpec {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
