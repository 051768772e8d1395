//! The signature of a form upload, which covers its `policy` field exactly as sent.

use std::collections::BTreeMap;

use super::{Call, Caller, Claim, Code, Error, Result, Signed, v1, v2, v4};
use crate::clock::{DAY, Time};

/// By [`field_name`].
pub type Fields = BTreeMap<String, String>;

/// Field names ignore case.
pub fn field_name(name: &str) -> String {
    name.to_ascii_lowercase()
}

pub fn authenticate(call: &Call, fields: &Fields) -> Result<Caller> {
    let get = |name: &str| fields.get(name).map(String::as_str);
    let need = |name: &str, ec| {
        get(name).ok_or_else(|| Error::argument(name, "", format!("A signed form needs the field {name}.")).ec(ec))
    };
    let verify = |key_id, signature, sign: &dyn Fn(&str, &[u8]) -> String| {
        let text = need("policy", "0002-00000705")?.as_bytes();
        let token = get("x-oss-security-token").filter(|token| !token.is_empty());
        let claim = Claim { key_id, signature: need(signature, "0002-00000704")?, token };
        claim.verify(call, &[()], |secret, ()| Signed {
            signature: sign(secret, text),
            text: text.into(),
            canonical: None,
        })
    };
    const NO_KEY: &str = "0002-00000706";
    match get("x-oss-signature-version") {
        None if ["ossaccesskeyid", "signature", "policy"].iter().all(|name| get(name).is_none()) => {
            Ok(Caller::ANONYMOUS)
        }
        None => verify(need("ossaccesskeyid", NO_KEY)?, "signature", &v1::sign),
        Some("OSS2") => verify(need("x-oss-access-key-id", NO_KEY)?, "x-oss-signature", &v2::sign),
        Some(v4::ALGORITHM) => {
            let (credential, date) = (need("x-oss-credential", NO_KEY)?, get("x-oss-date").unwrap_or_default());
            let scope = v4::parse_credential(credential)
                .filter(|scope| scope.is_for(date) && call.app.settings.serves_region(scope.region))
                .ok_or_else(|| Error::argument("x-oss-credential", credential, "Its form, day or region is wrong."))?;
            let sent =
                Time::parse_compact(date).ok_or_else(|| Error::argument("x-oss-date", date, "It is not a date."))?;
            super::check_expiry(sent.plus(7 * DAY))?;
            verify(scope.key_id, "x-oss-signature", &|secret, text| v4::sign(secret, &scope, text))
        }
        Some(_) => Err(Code::InvalidArgument.because("The form's x-oss-signature-version is unknown.")),
    }
}
