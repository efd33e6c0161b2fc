//! Pixel aspect, scale and distortion from a chart's dots.
//!
//! A chart that is tilted by 4.4° is foreshortened by 0.3 %, and looks just like pixels that are not square. Its rows
//! also converge, and that gives the tilt once the distance is known. So the aspect is worked out for the nearest and
//! the farthest distance that the chart can be at, and half the difference is its uncertainty.

use limbus_imaging::Point;
use limbus_numbers::mean;

use crate::chart::Chart;
use crate::levels::Levels;

/// How far off a distance taken with a tape may be, and a field of view from a data sheet.
const DISTANCE_DOUBT: f64 = 0.03;
const FIELD_OF_VIEW_DOUBT: f64 = 0.08;

pub(crate) struct Geometry {
    pub(crate) pixel_aspect: f64,
    /// In percent.
    pub(crate) aspect_uncertainty: f64,
    pub(crate) pixels_per_mm: f64,
    pub(crate) distortion_percent: f64,
    /// How far the dots reach from the frame's center toward its corner, in percent.
    pub(crate) coverage: f64,
    pub(crate) field_of_view_degrees: Option<f64>,
}

pub(crate) fn measure(
    chart: &Chart,
    levels: &Levels,
    distance_mm: Option<f64>,
    field_of_view: Option<f64>,
) -> Geometry {
    let projection = &chart.projection;
    let [column, row] = projection.steps_at(levels.center()).map(|step| step * (1.0 / chart.layout.pitch_mm));
    // Pixels per millimeter across and down, still foreshortened. The chart's roll does not enter them.
    let seen = Point::new(column.x.hypot(row.x), column.y.hypot(row.y));
    let scales = |convergence: Point, distance: f64| {
        (0..6).fold(seen, |scales, _| {
            let tangent = Point::new(convergence.x * scales.x, convergence.y * scales.y) * distance;
            let cosine = |along: f64| (1.0 - along * along / (1.0 + tangent.dot(tangent))).sqrt();
            Point::new(seen.x / cosine(tangent.x), seen.y / cosine(tangent.y))
        })
    };
    let aspect = |convergence: Point, distance: f64| {
        let Point { x, y } = scales(convergence, distance);
        x / y
    };

    let half_width = levels.width as f64 / 2.0;
    let straight_half_width = half_width * projection.straightening(half_width / projection.unit);
    let convergence = projection.convergence();
    let around = |distance: f64, doubt: f64| (distance * (1.0 - doubt), distance * (1.0 + doubt));
    let (nearest, farthest) = match (distance_mm, field_of_view) {
        (Some(distance), _) => around(distance, DISTANCE_DOUBT),
        (None, Some(degrees)) => {
            let focal = straight_half_width / (degrees / 2.0).to_radians().tan();
            let tangent = convergence * focal;
            let foreshortening = ((1.0 + tangent.y * tangent.y) / (1.0 + tangent.dot(tangent))).sqrt();
            around(focal * foreshortening / seen.x, FIELD_OF_VIEW_DOUBT)
        }
        (None, None) => chart.layout.plausible_distance_mm,
    };
    let (near, far) = (aspect(convergence, nearest), aspect(convergence, farthest));
    let pixel_aspect = (near + far) / 2.0;

    // Three standard errors of a slope and of a curvature that are fitted to scattered dots.
    let (count, spread) = (chart.sightings.len() as f64, narrower_spread(chart));
    let slope_error = 3.0 * chart.scatter / (count.sqrt() * spread);
    let nudges = [Point::new(1.0, 0.0), Point::new(0.0, 1.0)].map(|axis| axis * (slope_error / spread));
    let tilt_error = nudges.into_iter().flat_map(|nudge| [convergence + nudge, convergence - nudge]);
    let tilt_error = tilt_error.map(|nudged| (aspect(nudged, farthest) - far).abs()).fold(0.0, f64::max);
    let aspect_uncertainty = 100.0 * ((far - near).abs() / 2.0 + tilt_error.hypot(slope_error));

    // Where the distance is only guessed, the direction that the tilt does not shorten gives the scale.
    let pixels_per_mm = if aspect_uncertainty < 1.0 {
        let Point { x, y } = scales(convergence, (nearest + farthest) / 2.0);
        (x * y).sqrt()
    } else {
        let (sum, product) = (seen.dot(seen) / 2.0, column.x * row.y - column.y * row.x);
        (sum + (sum * sum - product * product).max(0.0).sqrt()).sqrt()
    };
    let reach = chart.sightings.iter().map(|dot| dot.pixel.distance(levels.center())).fold(0.0, f64::max);
    Geometry {
        pixel_aspect,
        aspect_uncertainty,
        pixels_per_mm,
        distortion_percent: 100.0 * (1.0 / projection.straightening(1.0) - 1.0),
        coverage: 100.0 * reach / projection.unit,
        field_of_view_degrees: distance_mm.map(|distance| {
            2.0 * (straight_half_width / (scales(convergence, distance).x * distance)).atan().to_degrees()
        }),
    }
}

/// The dots' standard deviation in pixels, across or down, whichever is less.
fn narrower_spread(chart: &Chart) -> f64 {
    let spread = |coordinate: fn(Point) -> f64| {
        let values = || chart.sightings.iter().map(|dot| coordinate(dot.pixel));
        let middle = mean(values()).unwrap_or_default();
        mean(values().map(|value| (value - middle).powi(2))).unwrap_or_default().sqrt()
    };
    spread(|pixel| pixel.x).min(spread(|pixel| pixel.y))
}
