#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| limbus_fuzz::parse_as(b"FAC\x00030\x00", input));
