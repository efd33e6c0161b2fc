//! Measurements on a face whose mesh is known. Nothing here knows a limit.

mod background;
mod covering;
mod detail;
mod eyes;
mod head;
mod light;
mod mouth;
mod obstruction;
mod patch;
mod scene;

pub(crate) use background::Background;
pub(crate) use obstruction::Obstruction;
pub(crate) use scene::Scene;

use self::patch::Patch;
use crate::judgment::{Geometry, Pose};
use crate::mesh::Mesh;
use crate::warp::Canvas;

/// Strengths from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expression {
    pub smile: f64,
    pub frown: f64,
    pub raised_brows: f64,
}

/// What compression can change, and is therefore measured again on the stored picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rendition {
    pub eyes: [eyes::Eye; 2],
    pub light: light::Light,
    pub detail: detail::Detail,
}

impl Rendition {
    pub(crate) fn measure(canvas: &Canvas, mesh: &Mesh) -> Self {
        let patch = Patch::new(canvas, mesh);
        Self::on_patch(canvas, mesh, &patch, &obstruction::measure(&patch))
    }

    fn on_patch(canvas: &Canvas, mesh: &Mesh, patch: &Patch, obstruction: &Obstruction) -> Self {
        let eyes = eyes::measure(patch, obstruction.wears_glasses());
        Self { eyes, light: light::measure(canvas, mesh, patch, &eyes), detail: detail::measure(canvas, mesh, patch) }
    }
}

/// The person being photographed.
pub(crate) struct Subject {
    pub mesh: Mesh,
    pub scene: Scene,
    pub geometry: Geometry,
    /// How far hair or a covering rises above the eyes, in pixels.
    pub hair_height: f64,
    /// Meters, when the field of view is known.
    pub distance: Option<f64>,
    pub perspective: f64,
    pub shoulder_drop: Option<f64>,
    pub expression: Expression,
    pub mouth: mouth::Mouth,
    pub obstruction: Obstruction,
    pub head_covering: Option<f64>,
    pub rendition: Rendition,
}

impl Subject {
    pub(crate) fn measure(
        canvas: &Canvas,
        mesh: Mesh,
        scene: Scene,
        (pose, distance): (Pose, Option<f64>),
        expression: Expression,
    ) -> Self {
        let patch = Patch::new(canvas, &mesh);
        let geometry = head::geometry(&mesh, &patch, &scene, pose);
        let obstruction = obstruction::measure(&patch);
        let rendition = Rendition::on_patch(canvas, &mesh, &patch, &obstruction);
        let axes = mesh.axes();
        Self {
            geometry,
            hair_height: scene.head_top(axes).unwrap_or_default() * axes.scale(),
            distance,
            perspective: head::perspective(&patch),
            shoulder_drop: scene.shoulder_drop(geometry.chin, axes.scale()),
            expression,
            mouth: mouth::measure(&patch),
            obstruction,
            head_covering: covering::head_covering(&patch, &scene, rendition.detail.blur_mm),
            rendition,
            mesh,
            scene,
        }
    }
}
