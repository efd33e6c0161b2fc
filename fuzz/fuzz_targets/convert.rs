#![cfg_attr(feature = "libfuzzer", no_main)]

limbus_fuzz::target!(|input| limbus_fuzz::convert(input));
