//! Finds the best camera for each purpose, and says of every other one why it is not.

use std::cmp::Reverse;

use crate::camera::Camera;
use crate::fitness::{PassedOver, doubt};
use crate::kinds::{Connection, Purpose, Role};

/// The gravest first. A camera is the better for lacking the first one in which two differ.
type Drawbacks = [Option<PassedOver>; 4];

pub(super) fn rank(cameras: &mut [Camera]) {
    let in_depth_camera: Vec<bool> = cameras
        .iter()
        .map(|camera| siblings(camera, cameras).any(|other| other.passed_over == Some(PassedOver::Depth)))
        .collect();
    for (camera, in_depth_camera) in cameras.iter_mut().zip(in_depth_camera) {
        if in_depth_camera && camera.role != Some(Role::Face) && !camera.settings.described {
            camera.passed_over = Some(PassedOver::Depth);
        } else if camera.role.is_none() {
            camera.passed_over.get_or_insert(PassedOver::Unusable);
        }
    }
    for purpose in [Purpose::Portrait, Purpose::Iris] {
        let runs = |camera: &Camera| camera.passed_over.is_none() && camera.role.map(Role::purpose) == Some(purpose);
        let runners = cameras.iter().enumerate().filter(|(_, camera)| runs(camera));
        let mut runners: Vec<_> =
            runners.map(|(at, camera)| (drawbacks(camera, cameras), pixels(camera), at)).collect();
        runners.sort_by_key(|&(drawbacks, pixels, at)| (drawbacks.map(|one| one.is_some()), Reverse(pixels), at));
        let Some(((best_drawbacks, most_pixels, _), others)) = runners.split_first() else { continue };
        for &(drawbacks, pixels, at) in others {
            let decisive =
                drawbacks.into_iter().zip(best_drawbacks).find_map(|(own, best)| own.filter(|_| best.is_none()));
            let by_size = if pixels < *most_pixels { PassedOver::FewerPixels } else { PassedOver::Tie };
            cameras[at].passed_over = Some(decisive.unwrap_or(by_size));
        }
    }
}

fn siblings<'a>(camera: &'a Camera, all: &'a [Camera]) -> impl Iterator<Item = &'a Camera> {
    all.iter().filter(|other| other.id != camera.id && other.identity.shares_device(&camera.identity))
}

/// A doubt weighs more than a problem: a real iris camera's problem is to be shown, not hidden behind a login sensor.
fn drawbacks(camera: &Camera, all: &[Camera]) -> Drawbacks {
    let guessed = !camera.settings.described;
    let beside_color = siblings(camera, all).any(|other| other.role == Some(Role::Face));
    [
        camera.role.filter(|_| guessed).and_then(|role| doubt(role, &camera.modes, beside_color)),
        camera.problem.as_ref().map(|_| PassedOver::Unusable),
        guessed.then_some(PassedOver::Undescribed),
        (guessed && camera.identity.connection == Connection::Node).then_some(PassedOver::NotUsb),
    ]
}

/// Of the picture that would be stored. Whoever set up another program did so for its pictures, whatever their size.
fn pixels(camera: &Camera) -> u64 {
    match camera.still_mode.or(camera.mode) {
        _ if camera.program.is_some() || camera.still_program.is_some() => u64::MAX,
        mode => mode.map_or(0, |mode| mode.pixels()),
    }
}
