//! What a camera profile may say.

use std::collections::BTreeMap;

use limbus_files::{FileError, TomlFile};
use limbus_imaging::Optics;
use serde::Deserialize;

use crate::control::{Command, Control};
use crate::identity::Identity;
use crate::kinds::{Backend, Connection, Role};
use crate::mode::{ModeWish, PixelFormat};
use crate::pixels::Mounting;
use crate::program::Arguments;

const VERSION: u32 = 1;
const MAX_COMMAND_BYTES: usize = 1024;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Profile {
    #[serde(skip)]
    pub(crate) name: String,
    /// Whether the camera's own file says what it is for, so that nothing has to be guessed.
    #[serde(skip)]
    pub(crate) described: bool,
    pub(super) version: u32,
    pub(crate) role: Option<Role>,
    pub(crate) infrared: bool,
    pub(crate) backend: Option<Backend>,
    pub(crate) stream: Option<Arguments>,
    pub(crate) still: Option<Arguments>,
    /// For the records of a camera with a `stream` command, which cannot be asked.
    pub(super) serial: Option<String>,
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
    usb: Option<String>,
    /// Of a V4L2 node that is not on USB.
    name: Option<String>,
    serial: Option<String>,
    interface: Option<u8>,
    port: Option<String>,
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
    /// Whether the user set `max_ms`.
    #[serde(skip)]
    pub(crate) max_is_own: bool,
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
        let is_model = match camera.connection {
            Connection::Usb => self.usb.as_ref().is_some_and(|usb| usb.eq_ignore_ascii_case(&camera.model())),
            Connection::Node => self.name.as_ref() == Some(&camera.label),
            Connection::Program => false,
        };
        let fits = is_model
            && (self.serial.is_none() || self.serial == camera.serial)
            && self.port.as_ref().is_none_or(|port| *port == camera.port)
            && self.interface.is_none_or(|interface| interface == camera.interface);
        fits.then_some((self.serial.is_some(), self.port.is_some(), self.interface.is_some()))
    }
}

impl Profile {
    pub(super) fn closeness(&self, camera: &Identity) -> Option<(bool, bool, bool)> {
        let is_its_program =
            camera.connection == Connection::Program && self.stream.is_some() && camera.label == self.name;
        if is_its_program { Some(Default::default()) } else { self.fits.as_ref()?.closeness(camera) }
    }

    /// The role that one file gives, or that follows from its other keys.
    pub(super) fn stated_role(&self, guess: Role) -> Option<Role> {
        let for_eyes =
            self.infrared || !self.emitter.on.is_empty() || self.mode.format.is_some_and(PixelFormat::is_gray);
        self.role.or(for_eyes.then_some(Role::OneEye)).or(self.stream.as_ref().map(|_| guess))
    }

    pub(crate) fn optics(&self) -> Optics {
        let mut optics = Optics::default();
        optics.field_of_view_degrees = self.optics.field_of_view_degrees;
        optics.wavelength_nm = self.optics.wavelength_nm;
        optics.illumination_angle_degrees = self.optics.illumination_angle_degrees;
        optics.illuminator_above = self.optics.illuminator_above;
        optics
    }

    /// Reads one of the user's files by itself, so that its faults are reported before it is needed.
    pub(super) fn read_alone(file: &TomlFile, generic: Option<Role>) -> Result<Self, FileError> {
        file.refuse_newer(VERSION)?;
        let profile: Self = file.parse()?;
        let is_hex = |part: &str| part.len() == 4 && part.bytes().all(|digit| digit.is_ascii_hexdigit());
        let is_model =
            |usb: &str| usb.split_once(':').is_some_and(|(vendor, product)| is_hex(vendor) && is_hex(product));
        let within = |value: Option<f64>, low: f64, high: f64| value.is_none_or(|value| (low..=high).contains(&value));
        let Self { fits, mode, mounting, optics, emitter, exposure, stream, still, .. } = &profile;
        let usb = fits.as_ref().and_then(|fits| fits.usb.as_deref());
        let mut commands = emitter.on.iter().chain(&emitter.off);
        let rules: [(&[&str], bool, &str); 19] = [
            (
                &["stream"],
                stream.is_none() || (fits.is_none() && generic.is_none()),
                "a camera with a stream command is named by its file, and has no [match] and no generic name",
            ),
            (
                &["stream"],
                stream.is_none() || (profile.controls.is_empty() && profile.backend.is_none()),
                "[controls] and backend cannot reach a camera with a stream command; set them in the command",
            ),
            (
                &["still"],
                still.is_none() || generic.is_none(),
                "a still command belongs to one camera; rename the file",
            ),
            (
                &["still"],
                still.is_none() || profile.stated_role(Role::Face).is_none_or(|role| role == Role::Face),
                "only a face camera takes stills",
            ),
            (
                &["serial"],
                profile.serial.is_none() || stream.is_some(),
                "this goes with a stream command; to pick a unit, write it under [match]",
            ),
            (
                &["match"],
                fits.as_ref().is_none_or(|fits| fits.usb.is_some() != fits.name.is_some()),
                "give either usb = \"vendor:product\", or the name of a camera that is not on USB",
            ),
            (
                &[],
                fits.is_some() || generic.is_some() || stream.is_some(),
                "say which camera this is for: [match] usb = \"vendor:product\", or a stream command",
            ),
            (&["match"], fits.is_none() || generic.is_none(), "a generic profile has no [match]; rename the file"),
            (
                &["role"],
                generic.is_none() || profile.role.is_none() || profile.role == generic,
                "a generic profile keeps its role",
            ),
            (&["match", "usb"], usb.is_none_or(is_model), "write it as lsusb does, such as \"1209:0001\""),
            (
                &["emitter"],
                usb.is_some() || commands.clone().next().is_none(),
                "a command can harm a camera that it is not meant for; move it to a profile with [match] usb",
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
