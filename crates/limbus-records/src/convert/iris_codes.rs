//! Leaves unspecified the codes that no iris edition has.

use super::Written;
use crate::Eye;
use crate::iris2005::Orientation;

pub(super) fn known(mut eye: Eye, notes: &mut Written) -> Eye {
    notes.keep_if(eye.name().is_some(), "eye", &mut eye);
    eye
}

pub(super) fn known_orientation(
    (mut horizontal, mut vertical): (Orientation, Orientation),
    notes: &mut Written,
) -> (Orientation, Orientation) {
    for orientation in [&mut horizontal, &mut vertical] {
        notes.keep_if(orientation.name().is_some(), "orientation", orientation);
    }
    (horizontal, vertical)
}
