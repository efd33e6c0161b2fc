#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| limbus_fuzz::parse(input));
