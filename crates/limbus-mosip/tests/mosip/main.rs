//! The device as its clients see it. The tests follow the cases of MOSIP's compliance toolkit that need neither a
//! partner nor an outside SDK, and name them by number.

mod capture;
mod client;
mod guards;
mod status;
mod stream;
