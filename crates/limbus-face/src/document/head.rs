//! Where an issuer wants the head.

use limbus_numbers::rounded;
use limbus_quality::Limit;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Unit {
    Mm,
    /// Of the file's least size.
    Px,
    Percent,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Head {
    pub(super) unit: Unit,
    /// Whether the height and the top margin go to the top of the hair, and not to the crown.
    #[serde(default)]
    hair: bool,
    height: Option<Limit>,
    width: Option<Limit>,
    /// Above the lower edge.
    eye_line: Option<Limit>,
    top_margin: Option<Limit>,
    /// Below the chin.
    bottom_margin: Option<Limit>,
    /// To the right of the middle.
    off_center: Option<Limit>,
}

/// The same rules as shares of the picture, measured from its top left. `None` is not stated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Shares {
    pub hair: bool,
    pub height: Option<Limit>,
    pub width: Option<Limit>,
    pub center_x: Option<Limit>,
    pub center_y: Option<Limit>,
    pub top_margin: Option<Limit>,
    pub bottom_margin: Option<Limit>,
}

impl Head {
    /// A child's head of another height cannot keep an adult's width, eye line and margins.
    pub(crate) fn of_height(&self, height: Limit) -> Self {
        Self { height: Some(height), width: None, eye_line: None, top_margin: None, bottom_margin: None, ..*self }
    }

    pub(crate) fn shares(&self, size: [f64; 2]) -> Shares {
        let [across, down] = size.map(|side| if self.unit == Unit::Percent { 0.01 } else { side.recip() });
        Shares {
            hair: self.hair,
            height: self.height.map(|limit| mapped(limit, 0.0, down)),
            width: self.width.map(|limit| mapped(limit, 0.0, across)),
            center_x: self.off_center.map(|limit| mapped(limit, 0.5, across)),
            center_y: self.eye_line.map(|limit| mapped(limit, 1.0, -down)),
            top_margin: self.top_margin.map(|limit| mapped(limit, 0.0, down)),
            bottom_margin: self.bottom_margin.map(|limit| mapped(limit, 0.0, down)),
        }
    }

    pub(super) fn check(&self, key: &str, size: [f64; 2]) -> Result<(), String> {
        /// No issuer's head is this small. It is a share, written where percent was asked for.
        const LEAST_HEAD: f64 = 0.1;
        let Shares { height, width, center_x, center_y, top_margin, bottom_margin, .. } = self.shares(size);
        let ends = |limits: &[Option<Limit>]| -> Vec<f64> {
            limits.iter().flatten().flat_map(|limit| [limit.min, limit.max]).flatten().collect()
        };
        if ends(&[height, width, center_x, center_y, top_margin, bottom_margin])
            .iter()
            .any(|end| !(0.0..=1.0).contains(end))
        {
            return Err(format!("face.document.{key} has a length that does not fit in the picture; check its unit"));
        }
        if ends(&[height, width]).iter().any(|&end| end < LEAST_HEAD) {
            return Err(format!("face.document.{key} has a head of under a tenth of the picture; check its unit"));
        }
        let stacked = [top_margin, height, bottom_margin].map(Option::unwrap_or_default);
        let least: f64 = stacked.iter().map(|limit| limit.min.unwrap_or(0.0)).sum();
        let most: f64 = stacked.iter().map(|limit| limit.max.unwrap_or(1.0)).sum();
        if least > 1.0 || most < 1.0 {
            return Err(format!(
                "face.document.{key}: the margins and the height cannot add up to the picture's height"
            ));
        }
        Ok(())
    }
}

/// To four places, as checks report their values.
fn mapped(limit: Limit, offset: f64, factor: f64) -> Limit {
    let map = |end: Option<f64>| end.map(|end| rounded(offset + factor * end, 4));
    let mut shares = limit.with_tolerance(limit.tolerance * factor.abs());
    (shares.min, shares.max) =
        if factor < 0.0 { (map(limit.max), map(limit.min)) } else { (map(limit.min), map(limit.max)) };
    shares
}
