//! Reads requests. Clients send a number as a number or as a string, and an empty value as null or not at all.

use std::ops::RangeInclusive;
use std::time::Duration;

use limbus_station::Step;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::Environment;
use crate::fault::{Code, Fault};
use crate::terms::{self, Kind, PURPOSE, SPEC_VERSION};

const TRANSACTION_ID_LENGTHS: RangeInclusive<usize> = 4..=50;
const USUAL_CAPTURE: Duration = Duration::from_secs(10);
/// The time of a stream that names none, and the most that any request gets.
const LONGEST: Duration = Duration::from_mins(5);

pub(crate) type Hash = [u8; 32];

fn bad(what: impl ToString) -> Fault {
    Code::BadRequest.because(what)
}

fn object(body: &[u8]) -> Result<Value, Fault> {
    serde_json::from_slice(body).ok().filter(Value::is_object).ok_or_else(|| bad("the body must be a JSON object"))
}

/// `None` where the value is missing or blank.
fn text(parent: &Value, name: &str) -> Option<String> {
    match &parent[name] {
        Value::Null => None,
        Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
        other => Some(other.to_string()),
    }
}

fn required(parent: &Value, name: &str) -> Result<String, Fault> {
    text(parent, name).ok_or_else(|| bad(format_args!("`{name}` is missing")))
}

fn names<'a>(parent: &'a Value, name: &str) -> Result<Vec<&'a str>, Fault> {
    let list = match &parent[name] {
        Value::Null => Some(Vec::new()),
        list => list.as_array().and_then(|list| list.iter().map(Value::as_str).collect()),
    };
    let list = list.ok_or_else(|| bad(format_args!("`{name}` must be a list of names")))?;
    Ok(list.into_iter().filter(|name| !name.is_empty()).collect())
}

fn timeout(request: &Value, usual: Duration) -> Result<Duration, Fault> {
    let Some(text) = text(request, "timeout") else { return Ok(usual) };
    let milliseconds = text.parse().ok().filter(|&milliseconds| milliseconds > 0);
    Ok(Duration::from_millis(milliseconds.ok_or_else(|| bad("`timeout` must be milliseconds, above 0"))?).min(LONGEST))
}

/// The device that is named, and the steps of its sub-id.
fn device(parent: &Value) -> Result<(Kind, &'static [Step]), Fault> {
    let (id, sub_id) = (required(parent, "deviceId")?, required(parent, "deviceSubId")?);
    let kind = Kind::ALL.into_iter().find(|kind| kind.device_id() == id);
    let kind = kind.ok_or_else(|| Code::NoSuchDevice.because("there is no such `deviceId`"))?;
    let steps = kind.sub_ids().iter().find(|known| known.0 == sub_id).map(|known| known.1);
    Ok((kind, steps.ok_or_else(|| Code::NoSuchDevice.because("the device has no such `deviceSubId`"))?))
}

/// The devices that a discovery asks for.
pub(crate) fn discovery(body: &[u8]) -> Result<Vec<Kind>, Fault> {
    match required(&object(body)?, "type")?.as_str() {
        "Biometric Device" => Ok(Kind::ALL.into()),
        name @ ("Face" | "Iris" | "Finger") => Ok(Kind::ALL.into_iter().filter(|kind| kind.name() == name).collect()),
        _ => Err(bad("`type` must be Biometric Device, Face, Iris or Finger")),
    }
}

pub(crate) struct Stream {
    pub(crate) steps: &'static [Step],
    pub(crate) timeout: Duration,
}

impl Stream {
    pub(crate) fn read(body: &[u8]) -> Result<Self, Fault> {
        let request = object(body)?;
        Ok(Self { steps: device(&request)?.1, timeout: timeout(&request, LONGEST)? })
    }
}

pub(crate) struct Capture {
    pub(crate) kind: Kind,
    /// In the order of the answer.
    pub(crate) steps: Vec<Step>,
    /// The picture of someone who lacks a finger or an eye, with their hands.
    pub(crate) exception_photo: bool,
    pub(crate) score: f64,
    pub(crate) timeout: Duration,
    pub(crate) transaction_id: String,
    pub(crate) previous_hash: Hash,
    pub(crate) from_developer: bool,
}

impl Capture {
    pub(crate) fn read(body: &[u8]) -> Result<Self, Fault> {
        let request = object(body)?;
        if required(&request, "purpose")? != PURPOSE || required(&request, "specVersion")? != SPEC_VERSION {
            return Err(Code::Unsupported.because(format_args!("the device is for {PURPOSE} under {SPEC_VERSION}")));
        }
        let transaction_id = text(&request, "transactionId").filter(|id| is_transaction_id(id));
        let transaction_id = transaction_id.ok_or_else(|| {
            Code::TransactionId.because("`transactionId` must be 4 to 50 letters, digits and hyphens")
        })?;
        let bio = match request["bio"].as_array().map(Vec::as_slice) {
            Some([bio]) => bio,
            Some([_, _, ..]) => return Err(Code::Count.because("one capture serves one entry of `bio`")),
            _ => return Err(bad("`bio` is missing")),
        };
        let (kind, offered) = device(bio)?;
        if required(bio, "type")? != kind.name() {
            return Err(Code::NoSuchDevice.because(format_args!("this device's type is {}", kind.name())));
        }
        let score = required(bio, "requestedScore")?.parse().ok().filter(|score| (0.0..=100.0).contains(score));
        Ok(Self {
            kind,
            steps: steps(bio, offered)?,
            exception_photo: kind == Kind::Face && !names(bio, "exception")?.is_empty(),
            score: score.map(f64::abs).ok_or_else(|| bad("`requestedScore` must be 0 to 100"))?,
            timeout: timeout(&request, USUAL_CAPTURE)?,
            transaction_id,
            previous_hash: previous_hash(bio)?,
            from_developer: text(&request, "env").is_some_and(|env| env == Environment::Developer.name()),
        })
    }
}

fn is_transaction_id(id: &str) -> bool {
    TRANSACTION_ID_LENGTHS.contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

/// What the sub-id offers, narrowed to the eyes that are named, less those that are excepted.
fn steps(bio: &Value, offered: &[Step]) -> Result<Vec<Step>, Fault> {
    let eyes = |list| -> Result<Vec<Step>, Fault> {
        let eye = |name| Kind::Iris.steps().iter().copied().find(|&step| terms::segment(step) == Some(name));
        Ok(names(bio, list)?.into_iter().filter_map(eye).collect())
    };
    let (named, excepted) = (eyes("bioSubType")?, eyes("exception")?);
    let mut steps = offered.to_vec();
    steps.retain(|step| *step == Step::Face || (named.is_empty() || named.contains(step)) && !excepted.contains(step));
    steps.sort_by_key(|step| named.iter().position(|name| name == step));
    match required(bio, "count")?.parse::<usize>() {
        _ if steps.is_empty() => Err(Code::Count.because("the request leaves no eye to capture")),
        Ok(count) if count == steps.len() => Ok(steps),
        _ => Err(Code::Count.because(format_args!("`count` must be {} for this request", steps.len()))),
    }
}

/// A chain begins with the hash of nothing.
fn previous_hash(bio: &Value) -> Result<Hash, Fault> {
    let mut hash: Hash = Sha256::digest([]).into();
    if let Some(text) = text(bio, "previousHash") {
        hex::decode_to_slice(text, &mut hash).map_err(|_| bad("`previousHash` must be 64 hexadecimal digits"))?;
    }
    Ok(hash)
}
