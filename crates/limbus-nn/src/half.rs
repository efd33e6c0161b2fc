//! Floats of 16 bits, in which the models keep their weights.

const SMALLEST: f32 = 1.0 / (1 << 24) as f32;

/// A finite half-precision float as a single-precision one, without branches so that a million take no time.
#[inline]
pub(crate) fn widen(half: u16) -> f32 {
    let (sign, magnitude) = (u32::from(half & 0x8000) << 16, u32::from(half & 0x7fff));
    let subnormal = (magnitude as f32 * SMALLEST).to_bits();
    let normal = (magnitude << 13) + ((127 - 15) << 23);
    f32::from_bits(sign | if magnitude < 0x400 { subnormal } else { normal })
}

/// The half that is exactly this number, if there is one.
pub(crate) fn narrow(value: f32) -> Option<u16> {
    let (sign, magnitude) = ((value.to_bits() >> 16) as u16 & 0x8000, value.abs());
    let normal = (magnitude.to_bits() >> 13).wrapping_sub((127 - 15) << 10);
    let half = if magnitude < SMALLEST * 1024.0 { (magnitude / SMALLEST) as u32 } else { normal };
    Some(sign | half as u16).filter(|&signed| half < 0x7c00 && widen(signed) == value)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_finite_half_is_widened_and_narrowed_exactly() {
        for half in 0..0x7c00u16 {
            let (exponent, fraction) = (i32::from(half >> 10), f32::from(half & 0x3ff) / 1024.0);
            let expected =
                if exponent == 0 { fraction * 2f32.powi(-14) } else { (1.0 + fraction) * 2f32.powi(exponent - 15) };
            assert_eq!((super::widen(half), super::widen(half | 0x8000)), (expected, -expected));
            assert_eq!((super::narrow(expected), super::narrow(-expected)), (Some(half), Some(half | 0x8000)));
        }
        assert_eq!([0.1, 1e-9, 65536.0, f32::INFINITY, f32::NAN].map(super::narrow), [None; 5]);
    }
}
