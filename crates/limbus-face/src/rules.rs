//! The `[face]` table of a profile.

use std::sync::{Arc, LazyLock};

use limbus_quality::Limit;
use serde::{Deserialize, Serialize};

use crate::document::{Document, Issued};

/// The narrowest token that 9.2.4 allows. B.4.1 recommends its multiples.
pub(crate) const TOKEN_STEP: u32 = 240;
/// Twice this, the tallest picture allowed, still fits a record's 16-bit fields.
const WIDEST: u32 = 16_000;

/// What a portrait must meet, and the shape to cut it to. The default is that of the `iso` profile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedRules")]
#[non_exhaustive]
pub struct FaceRules {
    /// Whether a photo without color is acceptable.
    pub allow_gray: bool,
    pub crop: CropRules,
    pub limits: FaceLimits,
    pub children: ChildLimits,
    /// An issuer's rules. They take the place of the crop's shape and of the limits on the head's size and place.
    pub document: Option<Arc<Document>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CropKind {
    /// Clause 8.
    FullFrontal,
    /// Clause 9.
    Token,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CropRules {
    pub kind: CropKind,
    /// Height over width. A token's is always 4/3.
    pub aspect: f64,
    /// Of the stored picture, in pixels.
    pub min_width: u32,
    pub max_width: u32,
    pub level_eyes: bool,
    #[serde(skip)]
    pub(crate) issued: Issued,
}

/// One limit for each check of the same name. `config/iso.toml` gives the units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FaceLimits {
    pub yaw: Limit,
    pub pitch: Limit,
    pub roll: Limit,
    pub shoulders: Limit,
    pub center_x: Limit,
    pub center_y: Limit,
    pub head_width: Limit,
    pub head_height: Limit,
    pub aspect: Limit,
    pub resolution: Limit,
    pub camera_distance: Limit,
    pub perspective: Limit,
    pub pixel_aspect: Limit,
    pub white_balance: Limit,
    pub eyes_open: Limit,
    pub gaze: Limit,
    pub mouth_closed: Limit,
    pub expression: Limit,
    pub raised_brows: Limit,
    pub hair_over_eyes: Limit,
    pub frames_over_eyes: Limit,
    pub dark_glasses: Limit,
    pub face_covered: Limit,
    pub head_covering: Limit,
    pub lighting: Limit,
    pub lighting_zones: Limit,
    pub face_shadow: Limit,
    pub eye_shadow: Limit,
    pub exposure: Limit,
    pub hot_spots: Limit,
    pub dynamic_range: Limit,
    pub eye_glare: Limit,
    pub red_eye: Limit,
    pub color: Limit,
    pub focus: Limit,
    pub background: Limit,
    pub background_shadow: Limit,
    pub background_contrast: Limit,
    pub compression: Limit,
    pub interlacing: Limit,
    pub stored_fidelity: Limit,
    pub stored_size: Limit,
    /// Rules that were saved without it have no limit.
    #[serde(default)]
    pub photo_age: Limit,
}

/// The limits that differ under 11 years of age.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ChildLimits {
    pub center_y: Limit,
    pub head_height: Limit,
}

impl FaceRules {
    pub(crate) fn limits_for(&self, child: bool) -> FaceLimits {
        let ChildLimits { center_y, head_height } = self.children;
        if child { FaceLimits { center_y, head_height, ..self.limits.clone() } } else { self.limits.clone() }
    }

    fn check(&self) -> Result<(), String> {
        self.check_crop()?;
        self.document.iter().try_for_each(|document| document.check())?;
        let (limits, children) = (&self.limits, &self.children);
        let shares = [
            ("limits.center_x", limits.center_x),
            ("limits.center_y", limits.center_y),
            ("limits.head_width", limits.head_width),
            ("limits.head_height", limits.head_height),
            ("children.center_y", children.center_y),
            ("children.head_height", children.head_height),
        ];
        for (name, limit) in shares {
            if [limit.min, limit.max].into_iter().flatten().any(|share| !(0.0..=1.0).contains(&share))
                || limit.max == Some(0.0)
            {
                return Err(format!("face.{name} is a share of the picture, from 0 to 1 (write 0.5 for 50 %)"));
            }
        }
        if !limits.head_covering.advisory {
            return Err("face.limits.head_covering must stay advisory: a head covering alone never rejects".into());
        }
        if self.crop.kind == CropKind::Token {
            return Ok(());
        }
        // Heads are between 1.2 and 2 times as high as they are wide.
        let (width, height) = (span(&limits.head_width), span(&limits.head_height));
        let gating = !limits.head_width.advisory && !limits.head_height.advisory;
        if gating && (height.0 * self.crop.aspect > 2.0 * width.1 || height.1 * self.crop.aspect < 1.2 * width.0) {
            return Err("no head meets both face.limits.head_width and head_height at this face.crop.aspect".into());
        }
        let widest_head = f64::from(self.crop.max_width) * width.1;
        if !limits.resolution.advisory && limits.resolution.min.is_some_and(|least| least > widest_head) {
            return Err(format!(
                "face.limits.resolution cannot be met: at face.crop.max_width a head is at most {widest_head:.0} px wide"
            ));
        }
        Ok(())
    }

    fn check_crop(&self) -> Result<(), String> {
        let CropRules { kind, aspect, min_width, max_width, .. } = self.crop;
        if !(0.5..=2.0).contains(&aspect) {
            return Err(format!("face.crop.aspect is height over width, from 0.5 to 2, not {aspect}"));
        }
        if min_width == 0 || min_width > max_width || max_width > WIDEST {
            return Err(format!(
                "face.crop needs 1 <= min_width <= max_width <= {WIDEST}, not {min_width} and {max_width}"
            ));
        }
        if kind == CropKind::Token && min_width < TOKEN_STEP {
            return Err(format!(
                "a token is at least {TOKEN_STEP} px wide (9.2.4); face.crop.min_width is {min_width}"
            ));
        }
        let stored_aspect = if kind == CropKind::Token { 4.0 / 3.0 } else { aspect };
        if !self.limits.aspect.advisory && self.limits.aspect.excess(stored_aspect) != 0.0 {
            return Err(format!("the crop's aspect {stored_aspect:.3} lies outside face.limits.aspect"));
        }
        Ok(())
    }
}

/// The ends of a limit on a share of the picture.
pub(crate) fn span(limit: &Limit) -> (f64, f64) {
    (limit.min.unwrap_or(0.0).max(0.01), limit.max.unwrap_or(1.0).max(0.01))
}

impl Default for FaceRules {
    fn default() -> Self {
        #[derive(Deserialize)]
        struct Profile {
            face: FaceRules,
        }
        static RULES: LazyLock<FaceRules> = LazyLock::new(|| {
            toml::from_str::<Profile>(include_str!("../../../config/iso.toml")).expect("built-in rules are valid").face
        });
        RULES.clone()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UncheckedRules {
    allow_gray: bool,
    crop: CropRules,
    limits: FaceLimits,
    children: ChildLimits,
    document: Option<Arc<Document>>,
}

impl TryFrom<UncheckedRules> for FaceRules {
    type Error = String;

    fn try_from(unchecked: UncheckedRules) -> Result<Self, String> {
        let UncheckedRules { allow_gray, crop, limits, children, document } = unchecked;
        let rules = Self { allow_gray, crop, limits, children, document };
        rules.check().map(|()| rules)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(change: impl FnOnce(&mut FaceRules)) -> String {
        let mut rules = FaceRules::default();
        change(&mut rules);
        toml::from_str::<FaceRules>(&toml::to_string(&rules).unwrap()).unwrap_err().to_string()
    }

    #[test]
    fn rules_survive_being_written_and_read() {
        let rules = FaceRules::default();
        assert_eq!(toml::from_str(&toml::to_string(&rules).unwrap()), Ok(rules));
    }

    #[test]
    fn impossible_rules_are_refused_by_name() {
        assert!(refusal(|rules| rules.limits.head_width = Limit::between(50.0, 75.0)).contains("0.5 for 50 %"));
        assert!(refusal(|rules| rules.limits.head_width = Limit::between(0.2, 0.3)).contains("no head meets both"));
        assert!(refusal(|rules| rules.limits.resolution = Limit::at_least(900.0)).contains("resolution"));
        assert!(refusal(|rules| rules.limits.head_covering.advisory = false).contains("never rejects"));
        assert!(refusal(|rules| rules.crop.min_width = 1000).contains("min_width"));
        assert!(refusal(|rules| rules.crop.aspect = 35.0).contains("aspect"));
    }
}
