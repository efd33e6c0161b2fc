#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| limbus_fuzz::parse_as(b"IIR\x00010\x00", input));
