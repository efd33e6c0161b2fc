//! A face and a two-eye iris registration device for MOSIP's Secure Biometric Interface 0.9.5: a thin driver of a
//! [`Station`](limbus_station::Station).
//!
//! `docs/mosip.md` is its manual. The protocol has no authentication, so the device listens on loopback only.

#![forbid(unsafe_code)]

mod booth;
mod capture;
mod certificate;
mod config;
mod credentials;
mod fault;
mod identity;
mod overlay;
mod request;
mod routes;
mod server;
mod service;
mod stream;
mod terms;

pub use config::{Config, Error};
pub use server::Device;
pub use terms::Environment;

/// Gives any bytes to each parser of this crate.
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub fn parse_anything(bytes: &[u8]) {
    let _ = (request::Capture::read(bytes), request::Stream::read(bytes), request::discovery(bytes));
    let _ = (certificate::Certificate::read(bytes), certificate::pem(bytes, "CERTIFICATE"));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    const REQUEST: &[u8] = br#"{"purpose":"Registration","specVersion":"0.9.5","timeout":"900","transactionId":"abcd",
        "bio":[{"type":"Iris","count":"1","exception":["Left"],"requestedScore":40,"deviceId":"2","deviceSubId":3}]}"#;

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(95), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_changed_request_is_refused_or_asks_for_what_it_counts(at in 0..REQUEST.len(), value: u8) {
            let mut bytes = REQUEST.to_vec();
            bytes[at] = value;
            super::parse_anything(&bytes);
            if let Ok(capture) = super::request::Capture::read(&bytes) {
                prop_assert_eq!(capture.steps.len(), 1);
                prop_assert!((0.0..=100.0).contains(&capture.score) && !capture.timeout.is_zero());
            }
        }
    }
}
