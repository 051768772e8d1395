//! Signature version 2: HMAC-SHA256 over all parameters and some additional headers.

use super::{Address, Call, Caller, Claim, Result, Signed, field};
use crate::wire::{crypto, url};

/// `None` if the header cannot be parsed.
pub fn header(call: &Call, address: &Address, fields: &str) -> Option<Result<Caller>> {
    let (key_id, signature) = (field(fields, "AccessKeyId", ':')?, field(fields, "Signature", ':')?);
    let claim = Claim { key_id, signature, token: super::header_token(call) };
    let additional = field(fields, "AdditionalHeaders", ':');
    Some(super::header_date(call).and_then(|date| verify(call, address, &claim, date, additional)))
}

pub fn url(call: &Call, address: &Address) -> Result<Caller> {
    let key_id = super::url_field(call, "x-oss-access-key-id")?;
    let claim = Claim { key_id, signature: super::url_field(call, "x-oss-signature")?, token: super::url_token(call) };
    verify(call, address, &claim, super::url_date(call, "x-oss-expires")?, call.query.get("x-oss-additional-headers"))
}

pub fn sign(secret: &str, text: &[u8]) -> String {
    crypto::base64(crypto::hmac_sha256(secret, text))
}

fn verify(call: &Call, address: &Address, claim: &Claim<'_>, date: &str, additional: Option<&str>) -> Result<Caller> {
    let additional = super::additional_names(additional);
    claim.verify(call, &[()], |secret, ()| {
        let mut text = super::opening_lines(call, date);
        super::write_headers(&mut text, &call.headers, |name| additional.iter().any(|listed| listed == name));
        let mut rest = format!("{}\n{}", additional.join(";"), url::encode(&address.resource()));
        let parameters = call.query.canonical("x-oss-signature");
        if !parameters.is_empty() {
            rest = format!("{rest}?{}", super::join_parameters(&parameters));
        }
        text.extend_from_slice(rest.as_bytes());
        Signed { signature: sign(secret, &text), text, canonical: None }
    })
}
