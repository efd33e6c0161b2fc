//! Windows. `unix.rs` says what each function is for.

use std::collections::HashSet;
use std::os::windows::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs, io};

use skrifa::{FontRef, MetadataProvider};

use super::{ESPEAK, Speaker, installed};

const CREATE_NO_WINDOW: u32 = 0x0800_0000;

/// The fonts that Windows's own interface uses for each script, regular and bold. Later releases renamed some.
const FONTS: [[&str; 2]; 15] = [
    ["segoeui.ttf", "segoeuib.ttf"],
    ["tahoma.ttf", "tahomabd.ttf"],
    ["Nirmala.ttf", "NirmalaB.ttf"],
    ["Nirmala.ttc", "Nirmala.ttc"],
    ["LeelawUI.ttf", "LeelaUIb.ttf"],
    ["ebrima.ttf", "ebrimabd.ttf"],
    ["gadugi.ttf", "gadugib.ttf"],
    ["mmrtext.ttf", "mmrtextb.ttf"],
    ["himalaya.ttf", "himalaya.ttf"],
    ["mvboli.ttf", "mvboli.ttf"],
    ["seguisym.ttf", "seguisym.ttf"],
    ["msyh.ttc", "msyhbd.ttc"],
    ["msjh.ttc", "msjhbd.ttc"],
    ["YuGothR.ttc", "YuGothB.ttc"],
    ["malgun.ttf", "malgunbd.ttf"],
];

/// Stays silent where no voice has the language: another's would make nonsense of the words.
const SPEAK: &str = "& { param($tag) Add-Type -AssemblyName System.Speech; \
    $speaker = New-Object System.Speech.Synthesis.SpeechSynthesizer; \
    $text = (New-Object System.IO.StreamReader([Console]::OpenStandardInput())).ReadToEnd(); \
    $voice = $speaker.GetInstalledVoices() | \
        Where-Object { $_.Enabled -and $_.VoiceInfo.Culture.Name.Split('-')[0] -eq $tag.Split('-')[0] } | \
        Select-Object -First 1; \
    if ($voice) { $speaker.SelectVoice($voice.VoiceInfo.Name); $speaker.Speak($text) } }";

fn in_windows(folder: &str) -> PathBuf {
    Path::new(&env::var_os("SystemRoot").unwrap_or_else(|| r"C:\Windows".into())).join(folder)
}

pub(crate) fn font_with(letter: char, bold: bool) -> Option<(PathBuf, u32)> {
    static LETTERS: [OnceLock<HashSet<u32>>; FONTS.len()] = [const { OnceLock::new() }; FONTS.len()];
    let folder = in_windows("Fonts");
    let ([regular, heavy], _) = FONTS.iter().zip(&LETTERS).find(|([regular, _], letters)| {
        letters.get_or_init(|| letters_in(&folder.join(regular))).contains(&letter.into())
    })?;
    let heavy = Some(folder.join(heavy)).filter(|file| bold && file.is_file());
    Some((heavy.unwrap_or_else(|| folder.join(regular)), 0))
}

fn letters_in(file: &Path) -> HashSet<u32> {
    let bytes = fs::read(file).unwrap_or_default();
    let letters =
        FontRef::from_index(&bytes, 0).map(|font| font.charmap().mappings().map(|(letter, _)| letter).collect());
    letters.unwrap_or_default()
}

pub(crate) fn speaker() -> Option<Speaker> {
    installed(ESPEAK).or_else(|| {
        let shell =
            Some(in_windows(r"System32\WindowsPowerShell\v1.0\powershell.exe")).filter(|shell| shell.is_file())?;
        let command = [shell.to_str()?, "-NoProfile", "-NonInteractive", "-InputFormat", "None", "-Command", SPEAK];
        Some(command.map(str::to_owned).into())
    })
}

pub(crate) fn windowless(program: &str) -> Command {
    let mut command = Command::new(program);
    command.creation_flags(CREATE_NO_WINDOW);
    command
}

pub(crate) fn drives() -> Vec<PathBuf> {
    ('A'..='Z').map(|letter| PathBuf::from(format!(r"{letter}:\"))).filter(|root| root.is_dir()).collect()
}

/// A canonical path would begin with `\\?\`.
pub(crate) fn resolved(folder: &Path) -> io::Result<PathBuf> {
    path::absolute(folder)
}
