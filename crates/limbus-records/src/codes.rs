//! Newtypes for coded fields. They hold any value, so that a code we do not know survives reading and writing.

/// A field whose value is one of a list.
macro_rules! codes {
    ($(#[$doc:meta])* $name:ident($int:ty) { $($constant:ident = $value:literal $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name(pub $int);

        impl $name {
            $(pub const $constant: Self = Self($value);)*

            /// `None` for a reserved or a vendor's code.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some($text),)*
                    _ => None,
                }
            }
        }

        impl $crate::wire::Wire for $name {
            const SIZE: usize = size_of::<$int>();
            const SHOW: $crate::wire::Show =
                $crate::wire::Show::Meaning(|value| Self(value as $int).name().unwrap_or("unknown code").to_owned());

            fn from_wire(value: u32) -> Self {
                Self(value as $int)
            }

            fn to_wire(self) -> u32 {
                self.0.into()
            }
        }
    };
}

/// A field whose bits each have a meaning.
macro_rules! flags {
    ($(#[$doc:meta])* $name:ident($int:ty, $size:literal) { $($constant:ident = $bit:literal $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name(pub $int);

        impl $name {
            $(pub const $constant: Self = Self(1 << $bit);)*

            pub const fn contains(self, other: Self) -> bool {
                self.0 & other.0 == other.0
            }

            pub const fn set(&mut self, other: Self, on: bool) {
                self.0 = if on { self.0 | other.0 } else { self.0 & !other.0 };
            }
        }

        impl std::ops::BitOr for $name {
            type Output = Self;

            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        impl std::ops::BitOrAssign for $name {
            fn bitor_assign(&mut self, other: Self) {
                self.0 |= other.0;
            }
        }

        impl $crate::wire::Wire for $name {
            const SIZE: usize = $size;
            const SHOW: $crate::wire::Show = $crate::wire::Show::Bits(&[$(($bit, $text)),*]);

            fn from_wire(value: u32) -> Self {
                Self(value as $int)
            }

            fn to_wire(self) -> u32 {
                self.0.into()
            }
        }
    };
}

/// `Debug` that shows nothing of a person, since it ends up in logs.
macro_rules! opaque_debug {
    ($($name:ident),*) => {$(
        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}
