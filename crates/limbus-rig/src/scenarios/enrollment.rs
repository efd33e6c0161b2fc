//! Whole enrollments. Only one takes a portrait, because emulation needs many seconds to judge a face.

use std::fs;

use anyhow::{Result, ensure};
use limbus_imaging::Side::{Left, Right};
use serde_json::Value;

use super::emitter_profile;
use crate::camera::{AUTOMATIC, EMITTER_OFF, Model, NOMINAL_EXPOSURE, NarrowBus, Sensor};
use crate::limbus::{HOME, Limbus, set_profile};
use crate::pictures::Format::{Grey, Mjpeg};
use crate::pictures::Picture::{Eye, Face, Stranger, StretchedTarget};
use crate::pictures::STRETCH;

const SERIAL: &str = "IRIS-0042";

/// It lights every other frame, and sees the left eye once the right one's step is over.
fn iris_camera() -> Result<Model> {
    set_profile(SERIAL, &emitter_profile())?;
    let mut sensor = Sensor::new(Eye(Right), &[Grey]).with_emitter(&[true, false]);
    sensor.next_picture = Some(Eye(Left));
    Ok(Model::new(SERIAL, [sensor]))
}

fn enroll(arguments: &str) -> Result<Limbus> {
    Limbus::start(&format!("enroll {arguments} --out out --timeout 500"))
}

/// Checks the iris records and what the report says of each eye, and returns its part on the captures.
fn check_eyes(eyes: &[&str]) -> Result<Value> {
    Limbus::run("validate out/iris.iso out/iris-polar.iso", 0)?;
    let record = fs::read(format!("{HOME}/out/iris.iso"))?;
    // 19794-6:2005 table 2: the number of eyes, and the device's unique identifier.
    let (count, device) = (usize::from(record[14]), &record[29..45]);
    ensure!(count == eyes.len() && device.starts_with(format!("D{SERIAL}\0").as_bytes()), "{:?}", &record[..45]);
    let mut report: Value = serde_json::from_slice(&fs::read(format!("{HOME}/out/report.json"))?)?;
    let captures = report["captures"].take();
    eyes.iter().try_for_each(|eye| check_capture(&captures[eye], SERIAL, false))?;
    Ok(captures)
}

fn check_capture(capture: &Value, serial: &str, compressed: bool) -> Result<()> {
    let facts = (&capture["verdict"], &capture["source"]["serial"], &capture["frame"]["ever_compressed"]);
    ensure!(facts == (&"accept".into(), &serial.into(), &compressed.into()), "{facts:?}");
    Ok(())
}

pub(super) fn two_cameras_on_one_bus() -> Result<()> {
    let bus = NarrowBus::default();
    let (face, iris) =
        (Model::new("FACE", [Sensor::new(Face, &[Mjpeg]).at_fps(3.0)]), iris_camera()?.isochronous(&bus));
    let _plugged = [iris.plug(1)?, face.isochronous(&bus).plug(2)?];
    ensure!(enroll(&format!("--face camera:{SERIAL}"))?.ends_with(2)?.says("7.4.4"));

    fs::write(format!("{HOME}/brief.toml"), "extends = 'iso'\ntiming.steady_seconds = 0\n")?;
    let enrolled = enroll("--face camera --iris camera --profile brief.toml")?.ends_with(0)?;
    ensure!(!enrolled.says("USB bus"), enrolled.transcript());
    Limbus::run("validate out/face.iso", 0)?;
    check_capture(&check_eyes(&["right_eye", "left_eye"])?["face"], "FACE", true)?;
    ensure!(
        iris.sensor().extension_requests.last().is_some_and(|last| *last == EMITTER_OFF),
        "the emitter was left on"
    );
    Ok(())
}

pub(super) fn replugged_between_the_eyes() -> Result<()> {
    let iris = iris_camera()?;
    // The same eye twice is refused, so the second step waits for as long as we like.
    iris.sensor().next_picture = None;
    let plugged = iris.plug(1)?;
    let old_node = plugged.nodes(0).remove(0);
    let mut enrolling = enroll(&format!("--iris {}", old_node.display()))?;
    enrolling.until("the second eye's step", |line| line.text.starts_with("Left eye"))?;
    drop(plugged);
    enrolling.until("word of the unplugging", |line| line.text.contains("is unplugged"))?;

    // The right eye is never shown again, and the emitter has lost its power.
    let _usurper = Model::new("OTHER", [Sensor::new(Stranger, &[Grey])]).plug(1)?;
    iris.sensor().picture = Eye(Left);
    iris.sensor().emitter_on = false;
    let replugged = iris.plug(2)?;
    ensure!(replugged.nodes(0)[0] != old_node, "the device number did not change");
    enrolling.ends_with(0)?;
    check_eyes(&["right_eye", "left_eye"]).map(drop)
}

pub(super) fn exposure() -> Result<()> {
    // The camera's automatic, misled by a dark room, burns out the eye.
    const MISLED: u32 = 2 * NOMINAL_EXPOSURE;
    let iris = iris_camera()?;
    iris.sensor().exposure = MISLED;
    let _plugged = iris.plug(1)?;
    fs::write(format!("{HOME}/unclipped.toml"), "extends = 'iso'\niris.limits.clipping.advisory = false\n")?;
    enroll("--iris-right camera --profile unclipped.toml")?.ends_with(0)?;
    check_eyes(&["right_eye"])?;
    let sensor = iris.sensor();
    ensure!(sensor.shortest_exposure < MISLED, "the exposure was not steered");
    ensure!((sensor.exposure, sensor.exposure_mode) == (MISLED, AUTOMATIC), "the exposure was not put back");
    Ok(())
}

pub(super) fn calibration() -> Result<()> {
    let iris = Model::new(SERIAL, [Sensor::new(StretchedTarget, &[Grey])]);
    let plugged = iris.plug(1)?;
    Limbus::run("calibrate --distance 250 --timeout 500", 1)?;
    drop(plugged);

    iris.sensor().picture = Eye(Right);
    let _plugged = iris.plug(2)?;
    let listed = Limbus::run("devices --json", 0)?;
    let aspect = listed.json().first().and_then(|camera| camera["calibration"]["optics"]["pixel_aspect"].as_f64());
    ensure!(aspect.is_some_and(|aspect| (aspect - STRETCH).abs() < 0.003), listed.transcript());
    // The eye itself is round, so only the calibration can tell.
    let refused = Limbus::run("enroll --iris-right camera --out out --timeout 5", 1)?;
    ensure!(refused.says("pixel_aspect"), refused.transcript());
    Ok(())
}
