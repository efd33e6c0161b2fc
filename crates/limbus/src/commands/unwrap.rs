use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use limbus_files::write_atomic;
use limbus_imaging::codec::{self, Codec};
use limbus_imaging::{Circle, Side, read_picture};
use limbus_iris::polar::{self, Fill, PolarOptions};
use limbus_station::Judge;

use crate::options::{OverwriteOption, ProfileOption, named};
use crate::outcome::Outcome;
use crate::show;

#[derive(clap::Args)]
pub(crate) struct Args {
    image: PathBuf,
    /// The PNG file to write
    #[arg(long, short, value_name = "FILE.png")]
    out: PathBuf,
    /// With both circles given, nothing is detected, judged or masked
    #[arg(long, value_name = "X,Y,R", requires = "iris", value_parser = circle, allow_hyphen_values = true)]
    pupil: Option<Circle>,
    #[arg(long, value_name = "X,Y,R", requires = "pupil", value_parser = circle, allow_hyphen_values = true)]
    iris: Option<Circle>,
    /// Columns and rows [default: 512x64]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<(u32, u32)>,
    /// Which eye of a picture of both: right or left
    #[arg(long, value_parser = named::<Side>, conflicts_with = "pupil")]
    eye: Option<Side>,
    /// What eyelids, lashes and highlights become: none, zero or unit [default: the profile's]
    #[arg(long, value_parser = named::<Fill>, conflicts_with = "pupil")]
    fill: Option<Fill>,
    /// Unwrap from the pupil's center, without boundary extraction (6.3.2.3)
    #[arg(long, conflicts_with = "pupil")]
    from_center: bool,
    /// The picture is flipped left to right, which is undone (6.3.2.6)
    #[arg(long, conflicts_with = "pupil")]
    mirrored: bool,
    /// The picture is interlaced: rebuild its odd rows first (6.3.2.5)
    #[arg(long, conflicts_with = "pupil")]
    interlaced: bool,
    /// Unwrap an iris that was found but rejected
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    profile: ProfileOption,
    #[command(flatten)]
    overwrite: OverwriteOption,
}

fn circle(text: &str) -> Result<Circle, &'static str> {
    match text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y, r]) if [x, y, r].iter().all(|number| number.is_finite()) && r >= 0.0 => Ok(Circle::new(x, y, r)),
        _ => Err("give the center and the radius in pixels, as in 320,240.5,110"),
    }
}

fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    sides.ok_or("give columns and rows, as in 512x64")
}

pub(crate) fn run(args: Args) -> anyhow::Result<Outcome> {
    args.overwrite.existing().check(&args.out)?;
    let profile = args.profile.load()?;
    let frame = read_picture(&args.image)?;
    let mut outcome = Outcome::Accepted;
    let unwrapped = if let (Some(pupil), Some(iris)) = (args.pupil, args.iris) {
        let (width, height) = args.size.unwrap_or(polar::DEFAULT_SIZE);
        polar::unwrap(&frame.image, pupil, iris, width, height)
    } else {
        let judged = Judge::new().iris(frame, &profile, args.eye)?;
        show::assessment(&mut io::stdout(), &show::path(&args.image), &judged.assessment, false)?;
        let Some(eye) = judged.eye().filter(|_| args.force || judged.assessment.accepted()) else {
            show::tell(if judged.shows_subject() {
                "Nothing was written; --force unwraps it anyway."
            } else {
                "Nothing was written."
            });
            return Ok(Outcome::Rejected);
        };
        if !judged.assessment.accepted() {
            outcome = Outcome::Rejected;
        }
        let (mut options, output) = (PolarOptions::default(), &profile.records.polar);
        options.boundary_extraction = output.boundary_extraction && !args.from_center;
        (options.fill, options.size) = (args.fill.unwrap_or(output.fill), args.size.or(output.size));
        (options.mirrored, options.interlaced) = (args.mirrored, args.interlaced);
        polar::transform(&judged.frame.image, eye, &options).map(|polar| polar.image)
    };
    let unwrapped = unwrapped.with_context(|| show::path(&args.image))?;
    write_atomic(&args.out, &codec::encode(&unwrapped, Codec::Png, None)?, args.overwrite.existing())?;
    writeln!(io::stdout(), "Wrote {} ({}x{})", show::path(&args.out), unwrapped.width(), unwrapped.height())?;
    Ok(outcome)
}
