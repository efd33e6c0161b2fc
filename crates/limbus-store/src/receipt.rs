//! The short code by which a person names an enrollment.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::StoreError;

const DIGITS: usize = 12;
const GROUP: usize = 4;

/// Damm's quasigroup. Its check digit catches any one wrong digit, and any two neighbors swapped.
const DAMM: [[u8; 10]; 10] = [
    [0, 3, 1, 7, 5, 9, 8, 6, 4, 2],
    [7, 0, 9, 2, 1, 5, 4, 8, 6, 3],
    [4, 2, 0, 6, 8, 7, 1, 3, 5, 9],
    [1, 7, 5, 0, 9, 8, 3, 4, 2, 6],
    [6, 1, 2, 3, 0, 4, 5, 9, 7, 8],
    [3, 6, 7, 4, 2, 0, 9, 5, 8, 1],
    [5, 8, 6, 9, 7, 2, 0, 1, 3, 4],
    [8, 9, 4, 5, 3, 6, 2, 0, 1, 7],
    [9, 4, 3, 8, 6, 1, 7, 2, 0, 5],
    [2, 5, 8, 1, 4, 3, 6, 7, 9, 0],
];

/// Eleven digits that follow from an enrollment's id, and a check digit, written `4821-9937-0156`.
///
/// Digits can be read aloud in any language, and typed on any keypad. Two enrollments share a code once in 10¹¹ pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Receipt([u8; DIGITS]);

impl Receipt {
    pub fn of(id: &str) -> Self {
        let mut number = u64::from_be_bytes(*Sha256::digest(id).first_chunk().expect("a hash has 32 bytes"));
        let mut digits = [0; DIGITS];
        for digit in digits[..DIGITS - 1].iter_mut().rev() {
            (*digit, number) = ((number % 10) as u8, number / 10);
        }
        digits[DIGITS - 1] = damm(&digits[..DIGITS - 1]);
        Self(digits)
    }

    /// Whether the text has the shape of a code, and fails its check.
    pub fn is_mistyped(text: &str) -> bool {
        digits_of(text).is_some_and(|digits| damm(&digits) != 0)
    }
}

fn damm(digits: &[u8]) -> u8 {
    digits.iter().fold(0, |state, &digit| DAMM[usize::from(state)][usize::from(digit)])
}

fn digits_of(text: &str) -> Option<[u8; DIGITS]> {
    let marks = text.chars().filter(|mark| !mark.is_whitespace() && !"-–.".contains(*mark));
    marks.take(DIGITS + 1).map(|mark| Some(mark.to_digit(10)? as u8)).collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl FromStr for Receipt {
    type Err = StoreError;

    /// Spaces and dashes may stand anywhere, or be left out.
    fn from_str(text: &str) -> Result<Self, StoreError> {
        match digits_of(text) {
            Some(digits) if damm(&digits) == 0 => Ok(Self(digits)),
            Some(_) => Err(StoreError::Invalid("a digit of this receipt code is wrong".into())),
            None => Err(StoreError::Invalid(format!("a receipt code has {DIGITS} digits"))),
        }
    }
}

impl fmt::Display for Receipt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::with_capacity(DIGITS + DIGITS / GROUP);
        for (place, digit) in self.0.iter().enumerate() {
            if place > 0 && place % GROUP == 0 {
                text.push('-');
            }
            text.push(char::from(b'0' + digit));
        }
        formatter.pad(&text)
    }
}

impl Serialize for Receipt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Printed receipts outlive releases.
    #[test]
    fn the_code_of_an_id_never_changes() {
        assert_eq!(Receipt::of("20261220T083449Z-ff41408efd4eea01").to_string(), "6933-5412-4191");
    }

    #[test]
    fn any_wrong_digit_or_swap_is_noticed() {
        for receipt in (0..200).map(|id| Receipt::of(&id.to_string())) {
            assert_eq!(receipt.to_string().replace('-', " ").parse::<Receipt>().unwrap(), receipt);
            for place in 0..DIGITS {
                let (mut wrong, mut swapped) = (receipt, receipt);
                for _ in 1..10 {
                    wrong.0[place] = (wrong.0[place] + 1) % 10;
                    assert!(Receipt::is_mistyped(&wrong.to_string()));
                }
                swapped.0.swap(place, place.saturating_sub(1));
                assert_eq!(swapped.to_string().parse::<Receipt>().is_ok(), swapped == receipt);
            }
        }
    }
}
