//! Measurements on a face whose mesh is known. Nothing here knows a limit.

mod background;
mod detail;
mod eyes;
mod head;
mod light;
mod mouth;
mod patch;
mod scene;

use std::sync::Arc;

pub(crate) use background::Background;
pub(crate) use scene::Scene;

use self::patch::Patch;
use crate::head::{Geometry, Pose};
use crate::look::Look;
use crate::mesh::Mesh;
use crate::networks::Expression;
use crate::warp::Canvas;

/// What compression can change, and is therefore measured again on the stored picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rendition {
    pub eyes: [eyes::Eye; 2],
    pub light: light::Light,
    pub detail: detail::Detail,
}

impl Rendition {
    /// The eyes are left where the mesh puts them, since only their color is read again.
    pub(crate) fn measure(canvas: &Canvas, mesh: &Mesh) -> Self {
        Self::on_patch(canvas, mesh, &Patch::new(canvas, mesh), true)
    }

    fn on_patch(canvas: &Canvas, mesh: &Mesh, patch: &Patch, trust_mesh: bool) -> Self {
        let eyes = eyes::measure(patch, trust_mesh);
        Self { eyes, light: light::measure(canvas, mesh, patch, &eyes), detail: detail::measure(canvas, mesh, patch) }
    }
}

/// A face as the models saw it.
pub(crate) struct Seen {
    pub mesh: Mesh,
    pub pose: Pose,
    /// Meters, when the field of view is known.
    pub distance: Option<f64>,
    pub look: Arc<Look>,
}

/// The person being photographed.
pub(crate) struct Subject {
    pub mesh: Mesh,
    pub scene: Scene,
    pub look: Arc<Look>,
    pub geometry: Geometry,
    pub distance: Option<f64>,
    pub perspective: f64,
    pub shoulder_drop: Option<f64>,
    pub expression: Expression,
    pub mouth: mouth::Mouth,
    pub rendition: Rendition,
}

impl Subject {
    pub(crate) fn measure(canvas: &Canvas, seen: Seen, scene: Scene, expression: Expression) -> Self {
        let Seen { mesh, pose, distance, look } = seen;
        let patch = Patch::new(canvas, &mesh);
        let geometry = head::geometry(&mesh, &patch, &scene, pose);
        let axes = mesh.axes();
        Self {
            geometry,
            distance,
            perspective: head::perspective(&patch),
            shoulder_drop: scene.shoulder_drop(geometry.chin, axes.scale()),
            expression,
            mouth: mouth::measure(&patch),
            // Behind glasses, a frame could be taken for the iris.
            rendition: Rendition::on_patch(canvas, &mesh, &patch, look.signs.wears_glasses()),
            look,
            mesh,
            scene,
        }
    }

    /// The clockwise turn of the frame, in whole quarters, that would make the face upright.
    pub(crate) fn turn(&self) -> u16 {
        let pose = self.geometry.pose;
        // The look was fitted on faces seen from the front.
        let over = if self.look.signs.is_turned_over() && pose.is_frontal() { 2.0 } else { 0.0 };
        90 * ((pose.roll / 90.0).round() + over).rem_euclid(4.0) as u16
    }
}
