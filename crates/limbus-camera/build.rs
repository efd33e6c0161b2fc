//! Refuses a static libusb, whose license would bind everyone who passes the program on.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // libusb1-sys says this when it has not found the system's library, and has built its own copy instead.
    if env::var_os("DEP_USB_1.0_STATIC").is_some() {
        println!(
            "cargo::error=The shared library libusb-1.0 was not found. Install it with its headers (on Debian, \
             libusb-1.0-0-dev and pkg-config), run `cargo clean -p libusb1-sys` (with --release after a release build), \
             and build again."
        );
    }
}
