//! Arguments that several commands share.

use limbus_files::Existing;
use limbus_station::{EyeColor, HairColor, Profile, Settings, Sex, SourceNames, Subject};
use serde::de::{DeserializeOwned, IntoDeserializer, value};

#[derive(clap::Args)]
pub(crate) struct ProfileOption {
    /// A profile's name (see `limbus profiles`) or file [default: iso, or the one in the settings]
    #[arg(long, value_name = "NAME|FILE")]
    profile: Option<String>,
}

impl ProfileOption {
    pub(crate) fn load(&self) -> anyhow::Result<Profile> {
        Ok(match &self.profile {
            Some(profile) => Profile::load(profile)?,
            None => Profile::load(&Settings::load()?.profile)?,
        })
    }
}

#[derive(clap::Args)]
pub(crate) struct OverwriteOption {
    /// Replace files that are already there
    #[arg(long)]
    overwrite: bool,
}

impl OverwriteOption {
    pub(crate) fn existing(&self) -> Existing {
        Existing::replace_if(self.overwrite)
    }
}

#[derive(clap::Args)]
pub(crate) struct SourceOptions {
    /// The source of the portrait: a camera, a picture, a folder of frames, or `practice`
    #[arg(long, value_name = "SRC")]
    face: Option<String>,
    /// One source for both eyes
    #[arg(long, value_name = "SRC")]
    iris: Option<String>,
    /// The source of the subject's right eye
    #[arg(long, value_name = "SRC")]
    iris_right: Option<String>,
    /// The source of the subject's left eye
    #[arg(long, value_name = "SRC")]
    iris_left: Option<String>,
}

impl SourceOptions {
    /// Sources named here replace all of those in the settings.
    pub(crate) fn names(&self, settings: &Settings) -> SourceNames {
        Some(self.over(SourceNames::default())).filter(|names| !names.is_empty()).unwrap_or(settings.sources.clone())
    }

    pub(crate) fn over(&self, mut base: SourceNames) -> SourceNames {
        (base.face, base.iris) = (self.face.clone().or(base.face), self.iris.clone().or(base.iris));
        (base.iris_right, base.iris_left) = (self.iris_right.clone(), self.iris_left.clone());
        base
    }
}

/// What bears on the face's limits.
#[derive(clap::Args)]
#[command(next_help_heading = "The person")]
pub(crate) struct LimitOptions {
    /// Use the limits for children under 11
    #[arg(long = "under-11", alias = "child")]
    under_11: bool,
    /// The age, for a document whose rules ease for children
    #[arg(long, value_name = "YEARS")]
    age: Option<u8>,
    /// Dark glasses, a patch or a closed eye have a medical cause: the eye checks only warn
    #[arg(long)]
    medical_eyes: bool,
}

impl LimitOptions {
    pub(crate) fn subject(&self) -> Subject {
        let mut subject = Subject::default();
        (subject.under_11, subject.medical_eyes) = (self.under_11, self.medical_eyes);
        subject.age_years = self.age;
        subject
    }
}

/// The face record's fields.
#[derive(clap::Args)]
#[command(next_help_heading = "The person")]
pub(crate) struct SubjectOptions {
    #[command(flatten)]
    limits: LimitOptions,
    /// male, female or unknown
    #[arg(long, value_parser = named::<Sex>)]
    sex: Option<Sex>,
    /// black, blue, brown, gray, green, multicolored, pink or unknown
    #[arg(long, value_name = "COLOR", value_parser = named::<EyeColor>)]
    eye_color: Option<EyeColor>,
    /// bald, black, blond, brown, gray, white, red or unknown
    #[arg(long, value_name = "COLOR", value_parser = named::<HairColor>)]
    hair_color: Option<HairColor>,
    /// Body height in centimeters
    #[arg(long, value_name = "CM", value_parser = clap::value_parser!(u8).range(1..))]
    height: Option<u8>,
    /// What a person has confirmed by looking: all that apply, or `none`
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    properties: Vec<Property>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Property {
    None,
    Glasses,
    DarkGlasses,
    HeadCovering,
    Mustache,
    Beard,
    RightEyePatch,
    LeftEyePatch,
    MedicalCondition,
}

impl SubjectOptions {
    pub(crate) fn subject(&self) -> Subject {
        let mut subject = self.limits.subject();
        (subject.sex, subject.eye_color, subject.hair_color) = (self.sex, self.eye_color, self.hair_color);
        (subject.height_cm, subject.properties_confirmed) = (self.height, !self.properties.is_empty());
        for property in &self.properties {
            match property {
                Property::None => {}
                Property::Glasses => subject.glasses = true,
                Property::DarkGlasses => subject.dark_glasses = true,
                Property::HeadCovering => subject.head_covering = true,
                Property::Mustache => subject.mustache = true,
                Property::Beard => subject.beard = true,
                Property::RightEyePatch => subject.right_eye_patch = true,
                Property::LeftEyePatch => subject.left_eye_patch = true,
                Property::MedicalCondition => subject.medical_condition = true,
            }
        }
        subject
    }
}

/// Reads a value by the name that it has in JSON and TOML.
pub(crate) fn named<T: DeserializeOwned>(name: &str) -> Result<T, value::Error> {
    T::deserialize(name.to_lowercase().into_deserializer())
}
