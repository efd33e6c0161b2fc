//! The 478 points of the face mesh, and the names of those that we use.

use std::sync::LazyLock;

use limbus_imaging::Point;
use limbus_nn::canonical_face;

use crate::warp::Placement;

/// The mean distance between an adult's eyes. It turns lengths on the face into millimeters.
pub(crate) const EYE_DISTANCE_MM: f64 = 63.0;

pub(crate) struct EyePoints {
    pub outer: usize,
    pub inner: usize,
    /// Both lids run from the outer corner to the inner.
    pub upper_lid: [usize; 9],
    pub lower_lid: [usize; 9],
    /// The iris's center. The four points after it lie on its rim.
    pub iris: usize,
    /// The cheekbone on this side: 5.3 or 5.4.
    pub cheek: usize,
}

impl EyePoints {
    /// Two opposite points on the iris's rim, side by side.
    pub(crate) fn iris_rim(&self) -> [usize; 2] {
        [self.iris + 1, self.iris + 3]
    }

    pub(crate) fn lid_middles(&self) -> [usize; 2] {
        [self.upper_lid, self.lower_lid].map(|lid| lid[lid.len() / 2])
    }
}

/// The subject's right eye, then the left.
pub(crate) const EYES: [EyePoints; 2] = [
    EyePoints {
        outer: 33,
        inner: 133,
        upper_lid: [33, 246, 161, 160, 159, 158, 157, 173, 133],
        lower_lid: [33, 7, 163, 144, 145, 153, 154, 155, 133],
        iris: 468,
        cheek: 50,
    },
    EyePoints {
        outer: 263,
        inner: 362,
        upper_lid: [263, 466, 388, 387, 386, 385, 384, 398, 362],
        lower_lid: [263, 249, 390, 373, 374, 380, 381, 382, 362],
        iris: 473,
        cheek: 280,
    },
];

pub(crate) const FOREHEAD: usize = 151;
pub(crate) const BETWEEN_BROWS: usize = 9;
/// These pairs give the right one first.
pub(crate) const BROW_MIDDLES: [usize; 2] = [105, 334];
pub(crate) const MOUTH_CORNERS: [usize; 2] = [61, 291];
pub(crate) const UPPER_LIP_INNER: usize = 13;
pub(crate) const LOWER_LIP_INNER: usize = 14;
/// The chin's front, in the middle and to either side, from under the lip downward.
pub(crate) const CHIN_FRONT: [usize; 4] = [200, 199, 208, 428];
pub(crate) const CHIN: usize = 152;
/// The jaw's outline around the chin, from the subject's right.
pub(crate) const CHIN_OUTLINE: [usize; 5] = [176, 148, 152, 377, 400];
/// Right and left, where the top and the lobe of the ear meet the head.
pub(crate) const EAR_ROOTS: [[usize; 2]; 2] = [[234, 454], [93, 323]];
pub(crate) const INNER_LIPS: [usize; 12] = [78, 81, 82, 13, 312, 311, 308, 402, 317, 14, 87, 178];
/// The face, a little inside its outline, where the background never reaches.
pub(crate) const INNER_FACE: [usize; 18] =
    [109, 338, 297, 333, 300, 346, 352, 411, 430, 428, 208, 210, 187, 123, 117, 70, 104, 67];
/// The cheeks and nose, which neither a beard nor a fringe covers.
pub(crate) const MIDFACE: [usize; 10] = [117, 119, 197, 348, 346, 280, 266, 4, 36, 50];
/// Skin that should be lit alike: points on the subject's right, and their mirror images. The first four lie on the
/// cheek, the next four around the mouth, and the last on the forehead.
pub(crate) const MIRRORED_SKIN: [[usize; 2]; 9] =
    [[118, 347], [101, 330], [50, 280], [36, 266], [205, 425], [203, 423], [207, 427], [211, 431], [108, 337]];

/// The points of B.1.3 apart from the eyes: MPEG-4 code and mesh point.
pub(crate) const RECORDED: [(u8, usize); 6] = [(0x94, 98), (0x95, 327), (0x9F, 2), (0x84, 61), (0x81, 0), (0x83, 291)];

#[derive(Clone)]
pub(crate) struct Mesh {
    pub points: Vec<Point>,
    /// In pixels, growing away from the camera.
    pub depths: Vec<f64>,
}

impl Mesh {
    /// The midpoints of the corners of the right and the left eye.
    pub(crate) fn eyes(&self) -> [Point; 2] {
        EYES.each_ref().map(|eye| self.points[eye.outer].midpoint(self.points[eye.inner]))
    }

    /// The distance between two points in space, in pixels. It does not shrink as the head turns.
    pub(crate) fn span(&self, from: usize, to: usize) -> f64 {
        self.points[from].distance(self.points[to]).hypot(self.depths[from] - self.depths[to])
    }

    /// Across, down and away, in pixels.
    pub(crate) fn in_space(&self) -> Vec<[f64; 3]> {
        self.points.iter().zip(&self.depths).map(|(point, &depth)| [point.x, point.y, depth]).collect()
    }

    pub(crate) fn eye_distance(&self) -> f64 {
        self.span(EYES[0].outer, EYES[1].outer).midpoint(self.span(EYES[0].inner, EYES[1].inner))
    }

    /// Face coordinates: the origin between the eyes, and the left eye at (0.5, 0).
    pub(crate) fn axes(&self) -> Placement {
        let [right, left] = self.eyes();
        Placement { origin: right.midpoint(left), across: left - right }
    }

    /// Averages in a mesh of the same face that was found in a mirror, and so has left and right exchanged.
    pub(crate) fn averaged_with_mirrored(&self, mirrored: &Self) -> Self {
        /// The points of one iris, as the other iris numbers them in a mirror.
        const IRISES: [usize; 10] = [473, 476, 475, 474, 477, 468, 471, 470, 469, 472];
        static TWINS: LazyLock<Vec<usize>> = LazyLock::new(|| {
            let vertices = &canonical_face().vertices;
            let twin = |&[x, y, z]: &[f32; 3]| {
                let off =
                    |other: usize| vertices[other].iter().zip([-x, y, z]).map(|(a, b)| (a - b).abs()).sum::<f32>();
                (0..vertices.len()).min_by_key(|&other| off(other).to_bits()).expect("the face has points")
            };
            vertices.iter().map(twin).chain(IRISES).collect()
        });
        let pairs = TWINS.iter().enumerate().map(|(point, &twin)| {
            (self.points[point].midpoint(mirrored.points[twin]), self.depths[point].midpoint(mirrored.depths[twin]))
        });
        let (points, depths) = pairs.unzip();
        Self { points, depths }
    }

    pub(crate) fn in_grid(&self, placement: Placement) -> Self {
        Self {
            points: self.points.iter().map(|&point| placement.to_grid(point)).collect(),
            depths: self.depths.iter().map(|depth| depth / placement.scale()).collect(),
        }
    }
}
