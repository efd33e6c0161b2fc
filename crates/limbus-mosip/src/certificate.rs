//! The little that the device needs to know of its own X.509 certificate (RFC 5280 4.1).

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use der::asn1::{AnyRef, BitStringRef, GeneralizedTime, UtcTime};
use der::{Decode, Reader, SliceReader, Tagged};
use jiff::Timestamp;

/// The attributes 2.5.4.10 and 2.5.4.5 of a name.
const ORGANIZATION: &[u8] = &[0x55, 4, 10];
const SERIAL_NUMBER: &[u8] = &[0x55, 4, 5];

/// The content of the first block with this label.
pub(crate) fn pem(file: &[u8], label: &str) -> Option<Vec<u8>> {
    let text = String::from_utf8_lossy(file);
    let block = text.split_once(&format!("-----BEGIN {label}-----"))?.1.split_once("-----END")?.0;
    STANDARD.decode(block.split_whitespace().collect::<String>()).ok()
}

pub(crate) struct Certificate {
    pub(crate) der: Vec<u8>,
    /// As in PKCS #1, for an RSA key.
    pub(crate) public_key: Vec<u8>,
    pub(crate) validity: std::ops::RangeInclusive<Timestamp>,
    pub(crate) subject: Vec<u8>,
    pub(crate) organization: Option<String>,
    pub(crate) serial_number: Option<String>,
}

fn members(parent: AnyRef<'_>) -> Option<Vec<AnyRef<'_>>> {
    let (mut reader, mut found) = (SliceReader::new(parent.value()).ok()?, Vec::new());
    while !reader.is_finished() {
        found.push(reader.decode().ok()?);
    }
    Some(found)
}

fn time(value: AnyRef<'_>) -> Option<Timestamp> {
    let short = value.decode_as::<UtcTime>().map(|time| time.to_unix_duration());
    let since_epoch =
        short.or_else(|_| value.decode_as::<GeneralizedTime>().map(|time| time.to_unix_duration())).ok()?;
    // A certificate that never expires ends in the last second of the year 9999.
    Some(Timestamp::UNIX_EPOCH.checked_add(since_epoch).unwrap_or(Timestamp::MAX))
}

fn attribute(name: AnyRef<'_>, wanted: &[u8]) -> Option<String> {
    let mut pairs = members(name)?.into_iter().filter_map(members).flatten().filter_map(members);
    pairs.find_map(|pair| match pair[..] {
        [kind, text] if kind.value() == wanted => String::from_utf8(text.value().to_vec()).ok(),
        _ => None,
    })
}

impl Certificate {
    pub(crate) fn read(der: &[u8]) -> Option<Self> {
        let signed = members(*members(AnyRef::from_der(der).ok()?)?.first()?)?;
        // The first version has no field that says so.
        let versioned = signed.first()?.tag().is_context_specific();
        let [_serial, _algorithm, _issuer, validity, subject, key, ..] = signed[usize::from(versioned)..] else {
            return None;
        };
        let [from, until] = members(validity)?[..] else { return None };
        Some(Self {
            der: der.to_vec(),
            public_key: members(key)?.get(1)?.decode_as::<BitStringRef<'_>>().ok()?.raw_bytes().to_vec(),
            validity: time(from)?..=time(until)?,
            subject: subject.value().to_vec(),
            organization: attribute(subject, ORGANIZATION),
            serial_number: attribute(subject, SERIAL_NUMBER),
        })
    }
}
