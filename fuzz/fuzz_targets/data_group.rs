#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| limbus_fuzz::parse_as(
    if input.first() == Some(&0x76) { b"\x76" } else { b"\x75" },
    input
));
