//! Feeds the models and reads their answers.

use limbus_imaging::Point;
use limbus_nn::{BLENDSHAPE_LANDMARKS, BLENDSHAPE_NAMES, Model, Session};
use limbus_numbers::{mean, ramp};

use crate::locate::{Sighting, View, merge};
use crate::mesh::Mesh;
use crate::warp::Canvas;

const MESH_SIDE: usize = 256;
/// Boxes from here up are candidates. The mesh has the last word on all but the surest.
const LEAST_SCORE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Range {
    /// For a face that fills much of the view.
    Short,
    Full,
}

impl Range {
    /// The input's side, and for each layer of anchors its cells a side and its anchors a cell.
    fn layout(self) -> (usize, &'static [(usize, usize)]) {
        match self {
            Self::Short => (128, &[(16, 2), (8, 6)]),
            Self::Full => (192, &[(48, 1)]),
        }
    }
}

/// Strengths from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expression {
    pub smile: f64,
    pub frown: f64,
    pub raised_brows: f64,
}

pub(crate) struct Networks {
    /// Most pictures never need it.
    short_range: Option<Session>,
    full_range: Session,
    mesh: Session,
    blendshapes: Session,
    segmentation: Session,
}

impl Networks {
    pub(crate) fn new() -> Self {
        Self {
            short_range: None,
            full_range: Session::new(Model::FullRangeDetector),
            mesh: Session::new(Model::Mesh),
            blendshapes: Session::new(Model::Blendshapes),
            segmentation: Session::new(Model::Segmentation),
        }
    }

    /// The faces in a view, the surest first.
    pub(crate) fn detect(&mut self, canvas: &Canvas, range: Range, view: View) -> Vec<Sighting> {
        let session = match range {
            Range::Short => self.short_range.get_or_insert_with(|| Session::new(Model::ShortRangeDetector)),
            Range::Full => &mut self.full_range,
        };
        let (side, layers) = range.layout();
        let grid = view.grid(side);
        let least_logit = (LEAST_SCORE / (1.0 - LEAST_SCORE)).ln() as f32;
        session.detect_on(&canvas.sample(grid, side, side), least_logit);
        let anchors = layers.iter().flat_map(|&(cells, each)| {
            let middle = move |cell: usize| (cell as f64 + 0.5) * side as f64 / cells as f64 - 0.5;
            (0..cells * cells * each)
                .map(move |index| Point::new(middle(index / each % cells), middle(index / each / cells)))
        });
        let answers = session.output(0).as_chunks::<16>().0.iter().zip(session.output(1)).zip(anchors);
        let boxes = answers.filter(|((_, logit), _)| **logit >= least_logit).map(|((values, &logit), anchor)| {
            let point = |at: usize| grid.to_frame(anchor + Point::new(values[at].into(), values[at + 1].into()));
            let eye_line = point(6) - point(4);
            Sighting {
                center: point(0),
                size: f64::from(values[2].max(values[3])) * grid.scale(),
                across: eye_line * (1.0 / eye_line.length()),
                score: 1.0 / (1.0 + f64::from(-logit).exp()),
            }
        });
        merge(
            boxes.filter(|face| face.size > 4.0 && face.across.x.is_finite() && canvas.contains(face.center)).collect(),
        )
    }

    /// `None` when the view shows no face.
    pub(crate) fn mesh(&mut self, canvas: &Canvas, view: View) -> Option<Mesh> {
        self.mesh_in(&canvas.sample(view.grid(MESH_SIDE), MESH_SIDE, MESH_SIDE), view, false)
    }

    /// The mean of the mesh and that of the mirrored view, which cancels the model's leaning to one side.
    pub(crate) fn symmetric_mesh(&mut self, canvas: &Canvas, view: View) -> Option<Mesh> {
        let mut pixels = canvas.sample(view.grid(MESH_SIDE), MESH_SIDE, MESH_SIDE);
        let plain = self.mesh_in(&pixels, view, false)?;
        pixels.chunks_mut(MESH_SIDE).for_each(<[_]>::reverse);
        let mirrored = self.mesh_in(&pixels, view, true);
        let agrees =
            |mirrored: &Mesh| mirrored.axes().origin.distance(plain.axes().origin) < 0.1 * plain.eye_distance();
        Some(mirrored.filter(agrees).map(|mirrored| plain.averaged_with_mirrored(&mirrored)).unwrap_or(plain))
    }

    fn mesh_in(&mut self, pixels: &[[u8; 3]], view: View, mirrored: bool) -> Option<Mesh> {
        let grid = view.grid(MESH_SIDE);
        self.mesh.run_on(pixels, 0.0);
        let points = self.mesh.output(0).as_chunks::<3>().0;
        let in_frame = |&[x, y, _]: &[f32; 3]| {
            let x = if mirrored { MESH_SIDE as f32 - x } else { x };
            // The models count from a pixel's corner, and we from its center.
            grid.to_frame(Point::new(f64::from(x) - 0.5, f64::from(y) - 0.5))
        };
        let mesh = Mesh {
            points: points.iter().map(in_frame).collect(),
            depths: points.iter().map(|point| f64::from(point[2]) * grid.scale()).collect(),
        };
        (self.mesh.output(1)[0] > 0.0 && mesh.axes().scale() > 1.0).then_some(mesh)
    }

    pub(crate) fn expression(&mut self, mesh: &Mesh) -> Expression {
        /// Low brows at rest score up to about 0.6 as lowered, so a frown must score far more than a smile.
        const FROWN_WEIGHT: f64 = 0.6;
        /// Full lips with upturned corners score up to about 0.55 as smiling at rest, and a real smile 0.8 or more.
        const SMILE: (f64, f64) = (0.25, 1.0);
        let axes = mesh.axes();
        for (input, point) in self.blendshapes.input().as_chunks_mut::<2>().0.iter_mut().zip(BLENDSHAPE_LANDMARKS) {
            let at = axes.to_grid(mesh.points[point]) * 100.0;
            *input = [at.x as f32, at.y as f32];
        }
        self.blendshapes.run();
        let score = |prefix: &str| {
            let scores = BLENDSHAPE_NAMES.iter().zip(self.blendshapes.output(0));
            let both_sides = scores.filter(|(name, _)| name.starts_with(prefix)).map(|(_, &score)| f64::from(score));
            mean(both_sides).expect("the model has this blendshape")
        };
        Expression {
            smile: ramp(score("mouthSmile"), SMILE.0, SMILE.1),
            frown: FROWN_WEIGHT * score("browDown"),
            raised_brows: score("browInnerUp").midpoint(score("browOuterUp")),
        }
    }

    pub(crate) fn segment(&mut self, pixels: &[[u8; 3]]) -> Vec<bool> {
        self.segmentation.run_on(pixels, 0.0);
        self.segmentation.output(0).iter().map(|&person| person > 0.5).collect()
    }
}
