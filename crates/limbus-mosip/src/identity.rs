//! Who the device says that it is. This stays the same while it runs, as clients compare it from call to call.

use std::ops::RangeInclusive;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::certificate::Certificate;
use crate::terms::{self, Kind};
use crate::{Config, Error};

const SERIAL_LENGTHS: RangeInclusive<usize> = 12..=64;
const MADE_SERIAL_BYTES: usize = 8;

pub(crate) struct Identity {
    pub(crate) serial: String,
    make: String,
    model: String,
    provider: String,
    provider_id: String,
}

fn is_serial(text: &str) -> bool {
    SERIAL_LENGTHS.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

impl Identity {
    pub(crate) fn new(config: &Config, certificate: &Certificate) -> Result<Self, Error> {
        let certified = certificate.serial_number.clone().filter(|serial| is_serial(serial));
        let made = || hex::encode_upper(&Sha256::digest(&certificate.subject)[..MADE_SERIAL_BYTES]);
        let serial = config.serial.clone().or(certified).unwrap_or_else(made);
        if !is_serial(&serial) {
            return Err(Error::Identity("serial number must be 12 to 64 letters and digits"));
        }
        let provider =
            certificate.organization.as_ref().or(config.provider_id.as_ref()).unwrap_or(&config.make).clone();
        let provider_id = config.provider_id.clone().unwrap_or_else(|| provider.clone());
        if [&config.make, &config.model, &provider, &provider_id].iter().any(|text| text.trim().is_empty()) {
            return Err(Error::Identity("make, model and provider cannot be empty"));
        }
        Ok(Self { serial, make: config.make.clone(), model: config.model.clone(), provider, provider_id })
    }

    pub(crate) fn digital_id(&self, kind: Kind) -> Value {
        json!({
            "serialNo": self.serial,
            "make": self.make,
            "model": self.model,
            "type": kind.name(),
            "deviceSubType": kind.subtype(),
            "deviceProvider": self.provider,
            "deviceProviderId": self.provider_id,
            "dateTime": terms::now(),
        })
    }
}

/// Base64url without `-` and `_`, since the compliance toolkit decodes it as plain base64. Only the characters that
/// are escaped here can give rise to them, and JSON has those only inside strings.
pub(crate) fn unsigned(value: &Value) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..b'~') if !b">?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    URL_SAFE_NO_PAD.encode(value.to_string().encode_utf16().map(escape).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unsigned_value_is_plain_base64_too() {
        let value = json!({ "make": "??? >>> ~~~ Лимбус 😀\u{7F}" });
        let plain = base64::engine::general_purpose::STANDARD_NO_PAD.decode(unsigned(&value)).unwrap();
        assert_eq!(serde_json::from_slice::<Value>(&plain).unwrap(), value);
    }
}
