//! Brings frames to a calibrator.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::bail;
use limbus_calibration::{Calibrator, Problem};
use limbus_camera::{Camera, Purpose};
use limbus_imaging::{Delivery, Frame, Source, is_picture, read_picture};
use limbus_practice::TargetScene;
use serde_json::json;

use crate::outcome::Outcome;
use crate::{batch, show};

const LIVE_FRAMES: usize = 8;
/// The target must have been in view this long before frames count, so that exposure, focus and hands have settled.
const SETTLING: Duration = Duration::from_secs(2);

pub(super) fn practice(calibrator: &mut Calibrator, gray_card: bool) -> anyhow::Result<()> {
    if gray_card {
        bail!("`practice` shows the iris target, and has no gray card");
    }
    show::tell("Practice: these figures are those of a rendered camera.");
    Ok(TargetScene::default().frames(3).iter().try_for_each(|frame| calibrator.add(frame))?)
}

/// A picture of no use is reported, and the rest go on.
pub(super) fn pictures(
    calibrator: &mut Calibrator,
    paths: &[PathBuf],
    camera: Option<&Camera>,
    json: bool,
) -> anyhow::Result<Outcome> {
    let read = |(): &mut (), path: &Path, listed: io::Result<()>| {
        let frame =
            listed.map_err(anyhow::Error::from).and_then(|()| read_picture(path).map_err(|error| error.cause.into()));
        (path.to_owned(), frame)
    };
    let mut outcome = Outcome::Accepted;
    batch::run(
        paths,
        is_picture,
        || (),
        read,
        |(path, frame)| {
            let Err(error) = frame.and_then(|frame| add_picture(calibrator, &frame, camera)) else { return Ok(()) };
            outcome = Outcome::Failed;
            if json {
                let line = json!({"file": path.to_string_lossy(), "verdict": "error", "error": error.to_string()});
                writeln!(io::stdout(), "{line}").ok();
            } else {
                show::tell(format!("{}: {error}", show::path(&path)));
            }
            Ok(())
        },
    )?;
    Ok(outcome)
}

fn add_picture(calibrator: &mut Calibrator, frame: &Frame, camera: Option<&Camera>) -> anyhow::Result<()> {
    let (width, height) = (frame.width(), frame.height());
    // The camera may be mounted on its side.
    if let Some(mode) = camera.and_then(|camera| camera.mode)
        && ![(width, height), (height, width)].contains(&(mode.width, mode.height))
    {
        bail!("it is {width}x{height}, but the camera streams {mode}");
    }
    Ok(calibrator.add(frame)?)
}

pub(super) fn live(calibrator: &mut Calibrator, camera: &Camera, timeout_seconds: u32) -> anyhow::Result<()> {
    let mut source = camera.open(camera.role.map_or(Purpose::Iris, |role| role.purpose()))?;
    show::tell(format!("Looking for the target with {}.", camera.id));
    source.start();
    let watched = watch(calibrator, &mut source, SETTLING, Duration::from_secs(timeout_seconds.into()));
    source.stop();
    watched
}

/// Waits for an unbroken run of good frames, and says what is wrong meanwhile.
fn watch(
    calibrator: &mut Calibrator,
    source: &mut impl Source,
    settling: Duration,
    timeout: Duration,
) -> anyhow::Result<()> {
    let began = Instant::now();
    let (mut in_view_since, mut told, mut latest) = (None, Vec::new(), "No frame came.".to_owned());
    while calibrator.frames() < LIVE_FRAMES {
        if in_view_since.is_none() && began.elapsed() > timeout {
            bail!("gave up after {} s. {latest}", timeout.as_secs());
        }
        latest = match source.next(Duration::from_millis(200)) {
            Delivery::Frame(frame) => match calibrator.add(&frame) {
                Ok(()) => {
                    if in_view_since.get_or_insert_with(Instant::now).elapsed() < settling {
                        calibrator.reset();
                    }
                    continue;
                }
                Err(problem @ (Problem::NoColor | Problem::TooLarge)) => return Err(problem.into()),
                Err(problem) => problem.to_string(),
            },
            Delivery::Trouble(trouble) => trouble.to_string(),
            Delivery::End => bail!("the camera gives no more frames"),
            _ => continue,
        };
        calibrator.reset();
        in_view_since = None;
        if !told.contains(&latest) {
            show::tell(&latest);
            told.push(latest.clone());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use limbus_imaging::{Origin, Pace, Side, Trouble, TroubleKind};
    use limbus_practice::PracticeSource;

    use super::*;

    struct Script(std::vec::IntoIter<Delivery>);

    impl Source for Script {
        fn origin(&self) -> Arc<Origin> {
            Arc::default()
        }

        fn pace(&self) -> Pace {
            Pace::Live
        }

        fn start(&mut self) {}

        fn stop(&mut self) {}

        fn next(&mut self, _wait: Duration) -> Delivery {
            self.0.next().unwrap_or(Delivery::End)
        }
    }

    #[test]
    fn only_an_unbroken_run_of_frames_counts() {
        let frames = |count, aspect| {
            TargetScene::default()
                .with(|scene| scene.pixel_aspect = aspect)
                .frames(count)
                .into_iter()
                .map(Delivery::Frame)
        };
        let unplugged = Delivery::Trouble(Trouble::new(TroubleKind::Unplugged, "unplugged"));
        let script: Vec<_> = frames(5, 1.02).chain([unplugged, Delivery::Waiting]).chain(frames(8, 1.0)).collect();
        let mut calibrator = Calibrator::chart();
        watch(&mut calibrator, &mut Script(script.into_iter()), Duration::ZERO, Duration::MAX).unwrap();
        let optics = calibrator.measured().unwrap().optics;
        assert!((optics.pixel_aspect.unwrap() - 1.0).abs() < 0.001 && optics.signal_to_noise_db.is_some());
    }

    #[test]
    fn a_time_out_says_what_was_wrong() {
        let mut eye = PracticeSource::eye(Side::Right, Pace::Live);
        eye.start();
        let error = watch(&mut Calibrator::chart(), &mut eye, SETTLING, Duration::from_millis(500)).unwrap_err();
        assert!(error.to_string().contains("No calibration target is in view"), "{error}");
    }
}
