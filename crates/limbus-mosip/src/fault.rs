//! The protocol's errors. They travel in the body, under the status 200.

use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    NotRegistered = 100,
    NothingFound = 101,
    ExtractionFailed = 102,
    NoSuchDevice = 106,
    KeyExpired = 107,
    Count = 109,
    NotReady = 110,
    Busy = 111,
    TransactionId = 112,
    // From 500 on, the codes are the vendor's.
    BadRequest = 501,
    Unsupported = 502,
    NotACamera = 503,
    LossySource = 504,
}

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) code: Code,
    info: String,
}

impl Code {
    pub(crate) fn because(self, info: impl ToString) -> Fault {
        Fault { code: self, info: info.to_string() }
    }
}

impl Fault {
    pub(crate) fn busy() -> Self {
        Code::Busy.because("the cameras are in use")
    }

    pub(crate) fn out_of_time() -> Self {
        Code::NothingFound.because("nothing could be captured within the timeout")
    }
}

/// The `error` of a response, which success has too.
pub(crate) fn report(fault: Option<&Fault>) -> Value {
    let (code, info) = fault.map_or((0, "Success"), |fault| (fault.code as u16, &fault.info));
    json!({ "errorCode": code.to_string(), "errorInfo": info })
}
