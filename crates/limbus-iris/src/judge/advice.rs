//! What to tell the person. Directions are the subject's own.

use limbus_quality::{Advice, Arrow};

pub(super) const SHOW_EYE: Advice = Advice::new("advice-iris-show-eye");
pub(super) const SHOW_BOTH: Advice = Advice::new("advice-iris-show-both");
pub(super) const TOO_DARK: Advice = Advice::new("advice-iris-too-dark");
pub(super) const TOO_BRIGHT: Advice = Advice::new("advice-iris-too-bright");
pub(super) const CLOSER: Advice = Advice::toward("advice-iris-closer", Arrow::Closer);
pub(super) const BACK: Advice = Advice::toward("advice-iris-back", Arrow::Back);
pub(super) const LEFT: Advice = Advice::toward("advice-iris-left", Arrow::Left);
pub(super) const RIGHT: Advice = Advice::toward("advice-iris-right", Arrow::Right);
pub(super) const UP: Advice = Advice::toward("advice-iris-up", Arrow::Up);
pub(super) const DOWN: Advice = Advice::toward("advice-iris-down", Arrow::Down);
pub(super) const TILT_LEFT: Advice = Advice::toward("advice-iris-tilt-left", Arrow::TiltLeft);
pub(super) const TILT_RIGHT: Advice = Advice::toward("advice-iris-tilt-right", Arrow::TiltRight);
pub(super) const OPEN_WIDE: Advice = Advice::new("advice-iris-open-wide");
pub(super) const LOOK: Advice = Advice::new("advice-iris-look");
pub(super) const HOLD_STILL: Advice = Advice::new("advice-iris-hold-still");
pub(super) const FOCUS: Advice = Advice::new("advice-iris-focus");
pub(super) const EYEWEAR: Advice = Advice::new("advice-iris-eyewear");
pub(super) const PUPIL_WIDE: Advice = Advice::new("advice-iris-pupil-wide");
pub(super) const PUPIL_NARROW: Advice = Advice::new("advice-iris-pupil-narrow");
pub(super) const SHOW_RIGHT: Advice = Advice::new("advice-iris-show-right");
pub(super) const SHOW_LEFT: Advice = Advice::new("advice-iris-show-left");
pub(super) const UPSIDE_DOWN: Advice = Advice::new("advice-iris-upside-down");
pub(super) const CONTRAST: Advice = Advice::new("advice-iris-contrast");
pub(super) const CLIPPING: Advice = Advice::new("advice-iris-clipping");
pub(super) const NOISE: Advice = Advice::new("advice-iris-noise");
pub(super) const STRETCHED: Advice = Advice::new("advice-iris-stretched");
pub(super) const PIXEL_ASPECT: Advice = Advice::new("advice-iris-pixel-aspect");
pub(super) const INTERLACED: Advice = Advice::new("advice-iris-interlaced");
pub(super) const COMPRESSION: Advice = Advice::new("advice-iris-compression");
pub(super) const OPTICS: Advice = Advice::new("advice-iris-optics");
pub(super) const WAVELENGTH: Advice = Advice::new("advice-iris-wavelength");
pub(super) const ILLUMINATOR: Advice = Advice::new("advice-iris-illuminator");
