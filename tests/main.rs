//! Black-box tests of the real binary.

mod api;
mod calibrate;
mod check;
mod delivery;
mod devices;
mod enroll;
mod eyes;
mod live;
mod mosip;
mod operators;
mod pack;
mod people;
mod photo;
mod print;
mod profiles;
mod records;
mod released;
mod reports;
mod scans;
mod store;
mod streams;
mod support;
mod window;
