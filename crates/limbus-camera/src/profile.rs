//! Camera profiles: the built-in generic ones, with the user's files laid over them.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use limbus_files::{FileError, TomlFile};
use limbus_imaging::Optics;
use serde::Deserialize;

use crate::control::{Command, Control};
use crate::pixels::Range;
use crate::{Backend, Identity, PixelFormat, Role};

const VERSION: u32 = 1;
const MAX_COMMAND_BYTES: usize = 1024;

const GENERIC: [(Role, &str, &str); 3] = [
    (Role::Face, "generic-face", include_str!("../../../hardware/cameras/generic-face.toml")),
    (Role::OneEye, "generic-one-eye", include_str!("../../../hardware/cameras/generic-one-eye.toml")),
    (Role::BothEyes, "generic-both-eyes", include_str!("../../../hardware/cameras/generic-both-eyes.toml")),
];

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Profile {
    #[serde(skip)]
    pub(crate) name: String,
    version: u32,
    pub(crate) role: Option<Role>,
    pub(crate) infrared: bool,
    pub(crate) backend: Option<Backend>,
    #[serde(rename = "match")]
    fits: Option<Match>,
    pub(crate) mode: ModeWish,
    pub(crate) mounting: Mounting,
    optics: KnownOptics,
    pub(crate) controls: BTreeMap<Control, i32>,
    pub(crate) exposure: Exposure,
    pub(crate) emitter: Emitter,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Match {
    usb: String,
    serial: Option<String>,
    interface: Option<u8>,
    port: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ModeWish {
    pub(crate) format: Option<PixelFormat>,
    pub(crate) width: Option<u32>,
    pub(crate) height: Option<u32>,
    pub(crate) fps: Option<f64>,
    /// What counts as fast enough.
    pub(crate) min_fps: f64,
    pub(crate) range: Option<Range>,
    /// How many of the low bits of Y10 or Y16 hold the sample.
    pub(crate) bits: Option<u32>,
}

impl Default for ModeWish {
    fn default() -> Self {
        Self { format: None, width: None, height: None, fps: None, min_fps: 15.0, range: None, bits: None }
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Mounting {
    /// Degrees clockwise that make the picture upright.
    pub(crate) rotation: u16,
    /// Whether the upright picture is a mirror image.
    pub(crate) mirrored: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct KnownOptics {
    field_of_view_degrees: Option<f64>,
    wavelength_nm: Option<f64>,
    illumination_angle_degrees: Option<f64>,
    illuminator_above: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Exposure {
    pub(crate) steer: bool,
    pub(crate) max_ms: f64,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Emitter {
    pub(crate) on: Vec<Command>,
    pub(crate) off: Vec<Command>,
}

impl Match {
    /// How closely this describes the camera, if at all.
    fn closeness(&self, camera: &Identity) -> Option<(bool, bool, bool)> {
        let fits = self.usb.eq_ignore_ascii_case(&camera.model())
            && (self.serial.is_none() || self.serial == camera.serial)
            && self.port.as_ref().is_none_or(|port| *port == camera.port)
            && self.interface.is_none_or(|interface| interface == camera.interface);
        fits.then_some((self.serial.is_some(), self.port.is_some(), self.interface.is_some()))
    }
}

impl Profile {
    pub(crate) fn optics(&self) -> Optics {
        let mut optics = Optics::default();
        optics.field_of_view_degrees = self.optics.field_of_view_degrees;
        optics.wavelength_nm = self.optics.wavelength_nm;
        optics.illumination_angle_degrees = self.optics.illumination_angle_degrees;
        optics.illuminator_above = self.optics.illuminator_above;
        optics
    }

    /// Reads one of the user's files by itself, so that its faults are reported before it is needed.
    fn read_alone(file: &TomlFile, generic: Option<Role>) -> Result<Self, FileError> {
        file.refuse_newer(VERSION)?;
        let profile: Self = file.parse()?;
        let is_hex = |part: &str| part.len() == 4 && part.bytes().all(|digit| digit.is_ascii_hexdigit());
        let is_model =
            |usb: &str| usb.split_once(':').is_some_and(|(vendor, product)| is_hex(vendor) && is_hex(product));
        let within = |value: Option<f64>, low: f64, high: f64| value.is_none_or(|value| (low..=high).contains(&value));
        let Self { fits, mode, mounting, optics, emitter, exposure, .. } = &profile;
        let mut commands = emitter.on.iter().chain(&emitter.off);
        let rules: [(&[&str], bool, &str); 13] = [
            (
                &[],
                fits.is_some() || generic.is_some(),
                "say which camera this is for: [match] usb = \"vendor:product\"",
            ),
            (&["match"], fits.is_none() || generic.is_none(), "a generic profile has no [match]; rename the file"),
            (
                &["role"],
                generic.is_none() || profile.role.is_none() || profile.role == generic,
                "a generic profile keeps its role",
            ),
            (
                &["match", "usb"],
                fits.as_ref().is_none_or(|fits| is_model(&fits.usb)),
                "write it as lsusb does, such as \"1209:0001\"",
            ),
            (
                &["emitter"],
                fits.is_some() || commands.clone().next().is_none(),
                "a command can harm a camera that it is not meant for; move it to a profile with [match]",
            ),
            (
                &["emitter"],
                commands.all(|command| (1..=MAX_COMMAND_BYTES).contains(&command.data.len())),
                "a command holds 1 to 1024 bytes",
            ),
            (
                &["mounting", "rotation"],
                [0, 90, 180, 270].contains(&mounting.rotation),
                "the rotation is 0, 90, 180 or 270",
            ),
            (&["mode", "bits"], mode.bits.is_none_or(|bits| (8..=16).contains(&bits)), "bits run from 8 to 16"),
            (&["mode", "min_fps"], within(Some(mode.min_fps), 1.0, 240.0), "the rate runs from 1 to 240"),
            (&["exposure", "max_ms"], within(Some(exposure.max_ms), 0.0, 500.0), "the time runs from 0 to 500 ms"),
            (
                &["optics", "field_of_view_degrees"],
                within(optics.field_of_view_degrees, 1.0, 170.0),
                "the angle runs from 1 to 170",
            ),
            (
                &["optics", "wavelength_nm"],
                within(optics.wavelength_nm, 300.0, 2000.0),
                "the wavelength runs from 300 to 2000",
            ),
            (
                &["optics", "illumination_angle_degrees"],
                within(optics.illumination_angle_degrees, 0.0, 90.0),
                "the angle runs from 0 to 90",
            ),
        ];
        match rules.into_iter().find(|&(_, holds, _)| !holds) {
            Some((keys, _, cause)) => Err(file.error_at(keys, cause)),
            None => Ok(profile),
        }
    }
}

/// The files in the user's `cameras` folder.
#[derive(Default)]
pub(crate) struct Profiles(Vec<(TomlFile, Profile)>);

impl Profiles {
    pub(crate) fn read(folder: &Path) -> Result<Self, FileError> {
        let listed = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<std::path::PathBuf> = match listed {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
            listed => listed.map_err(|cause| FileError::Io { path: folder.to_owned(), cause })?,
        };
        paths.sort();
        let mut profiles = Self::default();
        for path in
            paths.iter().filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")))
        {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            // Editors and file managers leave hidden companions.
            if !name.starts_with('.') {
                profiles.add(&name, TomlFile::read(path)?)?;
            }
        }
        Ok(profiles)
    }

    pub(crate) fn add(&mut self, name: &str, file: TomlFile) -> Result<(), FileError> {
        let generic = GENERIC.iter().find(|generic| generic.1 == name).map(|generic| generic.0);
        let profile = Profile { name: name.to_owned(), ..Profile::read_alone(&file, generic)? };
        self.0.push((file, profile));
        Ok(())
    }

    /// The profile of a camera. `guess` is its role where no file gives one.
    pub(crate) fn resolve(&self, camera: &Identity, guess: Role) -> Result<Profile, FileError> {
        let closeness = |entry: &(TomlFile, Profile)| entry.1.fits.as_ref()?.closeness(camera);
        let closest = self.0.iter().filter_map(closeness).max();
        let mut fitting = self.0.iter().filter(|entry| closest.is_some() && closeness(entry) == closest);
        let own = fitting.next();
        if let Some(((first, _), (second, _))) = own.zip(fitting.next()) {
            let cause = format!("{} fits the same camera; remove one, or add a serial or port", first.name());
            return Err(second.error_at(&["match"], cause));
        }
        let role = own.and_then(|(_, profile)| profile.role).unwrap_or(guess);
        let (_, name, text) = GENERIC.into_iter().find(|generic| generic.0 == role).expect("each role has a profile");
        let built_in = TomlFile::new(name, text);
        let adjusted = self.0.iter().find(|(_, profile)| profile.name == name);
        let layers: Vec<_> =
            [&built_in].into_iter().chain(adjusted.into_iter().chain(own).map(|(file, _)| file)).collect();
        let name = own.map_or(name, |(_, profile)| &profile.name).to_owned();
        Ok(Profile { name, ..TomlFile::parse_layers(&layers)? })
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::identity::tests::identity;

    pub(crate) const MATCH: &str = "\n[match]\nusb = '1209:000A'\n";

    pub(crate) fn profiles(files: &[(&str, &str)]) -> Result<Profiles, FileError> {
        let mut profiles = Profiles::default();
        files.iter().try_for_each(|&(name, text)| profiles.add(name, TomlFile::new(name, text)))?;
        Ok(profiles)
    }

    fn resolve(files: &[(&str, &str)]) -> Result<Profile, String> {
        let resolved = profiles(files).and_then(|profiles| profiles.resolve(&identity(Some("A"), "1-1"), Role::Face));
        resolved.map_err(|error| error.to_string())
    }

    #[test]
    fn generic_profiles_hold_no_commands_and_no_guesses_about_optics() {
        for (role, name, text) in GENERIC {
            let profile = resolve(&[(name, text), ("mine", &format!("role = '{}'{MATCH}", &name[8..]))]).unwrap();
            assert_eq!((profile.role, profile.infrared), (Some(role), role != Role::Face));
            assert!(profile.emitter.on.is_empty() && profile.controls.is_empty() && profile.exposure.steer);
            assert_eq!(profile.optics(), Optics::default());
        }
    }

    #[test]
    fn the_template_is_a_version_1_profile_with_every_line_switched_on() {
        let template = include_str!("../../../hardware/cameras/template.toml").replace("\n#:", "\n");
        let profile = resolve(&[("mine", &template.replace("0000:0000", "1209:000a"))]).unwrap();
        assert_eq!((profile.version, profile.name.as_str(), profile.mounting.rotation), (1, "mine", 180));
        assert_eq!(profile.emitter.on.len(), 1);
        assert!(profile.controls.keys().all(|control| template.contains(&control.key())));
    }

    #[test]
    fn the_closest_file_is_laid_over_the_generic_one() {
        let profile = resolve(&[
            ("generic-face", "mode.min_fps = 10\nmounting.rotation = 90"),
            ("model", &format!("mounting.mirrored = true{MATCH}")),
            ("unit", &format!("mounting.rotation = 180{MATCH}serial = 'A'")),
            ("other", &format!("mounting.rotation = 270{MATCH}serial = 'B'")),
        ]);
        let Profile { name, mode, mounting, .. } = profile.unwrap();
        assert_eq!((name.as_str(), mode.min_fps, mounting.rotation, mounting.mirrored), ("unit", 10.0, 180, false));
    }

    #[test]
    fn faults_are_named_with_their_line() {
        let cases = [
            ("generic-face", "emitter.on = [{ unit = 4, selector = 6, data = [1] }]", "can harm a camera"),
            ("mine", "role = 'face'", "say which camera"),
            ("mine", "match.usb = '1209'", "line 1: write it as lsusb does"),
            ("mine", "version = 2\nnovelty = 1", "needs a newer Limbus"),
            ("mine", "match.usb = '1209:0001'\nmounting.rotation = 45", "line 2: the rotation is"),
            ("mine", "[controls]\ngian = 3", "did you mean `gain`"),
            ("generic-face", "optics.field_of_view_degrees = nan", "from 1 to 170"),
        ];
        for (name, text, expected) in cases {
            let message = resolve(&[(name, text)]).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
        assert!(resolve(&[("a", MATCH), ("b", MATCH)]).unwrap_err().contains("a fits the same camera"));
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn any_fault_names_the_file(text in r"((mode\.bits|mounting\.rotation|role|version|emitter\.on|match\.usb) = [-\[\]{}0-9a:'é]{1,6}\n){0,3}") {
            if let Err(message) = resolve(&[("mine", &text)]) {
                prop_assert!(message.starts_with("mine"), "{message}");
            }
        }
    }
}
