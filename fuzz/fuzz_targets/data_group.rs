#![cfg_attr(feature = "libfuzzer", no_main)]

limbus_fuzz::target!(|input| limbus_fuzz::parse_as(
    if input.first() == Some(&0x76) { b"\x76" } else { b"\x75" },
    input
));
