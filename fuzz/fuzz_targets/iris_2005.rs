#![cfg_attr(feature = "libfuzzer", no_main)]

limbus_fuzz::target!(|input| limbus_fuzz::parse_as(b"IIR\x00010\x00", input));
