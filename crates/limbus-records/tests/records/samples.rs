//! Conformant records with made-up pictures. The tests, the benchmark and the `samples` example share them.

use std::time::{Duration, UNIX_EPOCH};

use image::{DynamicImage, GrayImage, ImageBuffer, Luma, Rgb, RgbImage};
use limbus_records::face2011::shape::{Mesh, Shape, Spectrum, Surface, TextureType};
use limbus_records::face2011::{
    Angle, Expression, EyeColor, HairColor, ImageType, Landmark, Pose, PostProcessing, Properties, Representation, Sex,
    Technology,
};
use limbus_records::iris2005::{Fill, Orientation};
use limbus_records::{CaptureTime, Codec, CodedImage, Eye, Format, Point, QualityBlock, face2011, iris2005, iris2011};

const QUALITY: QualityBlock = QualityBlock { score: 77, vendor: 0xFFF0, algorithm: 3 };

/// Slopes with some noise on them, so that lossy coding has something to lose.
pub(crate) fn pixels(width: u32, height: u32, color: bool) -> DynamicImage {
    let level = |x: u32, y: u32, channel: u32| {
        let noise = (x * 7919 + y * 104_729 + channel).wrapping_mul(2_654_435_761).rotate_left(x % 13) >> 28;
        (40 + 100 * x / width + 30 * channel * y / height + noise) as u8
    };
    if color {
        RgbImage::from_fn(width, height, |x, y| Rgb([0, 1, 2].map(|channel| level(x, y, channel)))).into()
    } else {
        GrayImage::from_fn(width, height, |x, y| Luma([level(x, y, 1)])).into()
    }
}

pub(crate) fn coded(pixels: &DynamicImage, codec: Codec) -> CodedImage {
    CodedImage::encode(pixels, codec, None).unwrap()
}

pub(crate) fn png(pixels: impl Into<DynamicImage>) -> Vec<u8> {
    coded(&pixels.into(), Codec::Png).data
}

/// 2024-02-29 12:34:56.789
pub(crate) fn time() -> CaptureTime {
    (UNIX_EPOCH + Duration::from_millis(1_709_210_096_789)).into()
}

/// A Full Frontal face with every 2D field set.
pub(crate) fn face_of(image: CodedImage) -> Representation {
    let mut face = Representation::new(ImageType::FULL_FRONTAL, image).unwrap();
    (face.capture_time, face.technology, face.device_vendor, face.device_type) =
        (time(), Technology::VIDEO_DIGITAL, 0xFFF0, 9);
    (face.sex, face.eye_color, face.hair_color, face.height_cm) = (Sex::FEMALE, EyeColor::GREEN, HairColor::RED, 171);
    face.quality = vec![QUALITY];
    face.properties = Properties::SPECIFIED | Properties::GLASSES;
    face.expression = Expression::SPECIFIED | Expression::NEUTRAL;
    face.pose = Pose { yaw: Angle::new(-2.0, 3.0), pitch: Angle::new(4.0, 5.0), roll: Angle::new(-6.0, 1.0) };
    let width = f64::from(face.width);
    let eye = |minor, x| Landmark::mpeg4(12, minor, Point::new(x, 0.6 * width)).unwrap();
    let chin = Landmark::anthropometric(2, 7, Point::new(0.5 * width, width)).unwrap();
    face.landmarks = vec![eye(1, 0.625 * width - 1.0), eye(2, 0.375 * width), chin];
    face.post_processing = PostProcessing::CROPPED;
    face.set_head_width(250.0);
    face
}

pub(crate) fn face(codec: Codec) -> Representation {
    face_of(coded(&pixels(48, 64, true), codec))
}

pub(crate) fn token() -> Representation {
    let mut face = face_of(coded(&DynamicImage::new_luma8(240, 320), Codec::Png));
    face.image_type = ImageType::TOKEN_FRONTAL;
    face
}

/// An original, and a picture that was made of it.
pub(crate) fn post_processed() -> face2011::Record {
    let mut second = face(Codec::Jpeg);
    (second.image_type, second.cross_reference) = (ImageType::POST_PROCESSED_FRONTAL, 1);
    second.post_processing |= PostProcessing::MULTIPLY_COMPRESSED;
    face2011::Record::new(vec![face(Codec::Jp2Lossless), second])
}

pub(crate) fn error_map(width: u32, height: u32, code: u8) -> Option<Vec<u8>> {
    Some(png(GrayImage::from_pixel(width, height, Luma([code]))))
}

/// At a millimeter a pixel, this spans an infant's face.
pub(crate) const RANGE_SIZE: (u32, u32) = (128, 160);

pub(crate) fn range_image() -> Surface {
    let (width, height) = RANGE_SIZE;
    let image = png(ImageBuffer::from_fn(width, height, |x, _| Luma([0x8000 + x as u16])));
    Surface::RangeImage { sixteen_bits: true, image, error_map: error_map(width, height, 200) }
}

pub(crate) fn point_map() -> Surface {
    let image = png(ImageBuffer::from_pixel(140, 170, Rgb([0x8000u16; 3])));
    Surface::PointMap { width: 140, height: 170, image, error_map: error_map(140, 170, 201) }
}

/// A flat square of so many vertices a side, so many millimeters apart, around the origin.
pub(crate) fn grid(side: u16, gap: f64) -> Surface {
    let steps = |index: u16| (32767.0 + (f64::from(index) - f64::from(side) / 2.0) * gap / 0.02) as u16;
    let count = usize::from(side * side);
    Surface::Vertices(Mesh {
        vertices: (0..side * side).map(|at| [steps(at % side), steps(at / side), 32767]).collect(),
        normals: Some(vec![[1, 2, 3]; count]),
        errors: Some([200, 201, 204, 205].into_iter().cycle().take(count).collect()),
        texture_coordinates: Some((0..side * side).map(|at| [at % side, at / side]).collect()),
        triangles: vec![[0, 1, side], [1, side + 1, side]],
    })
}

pub(crate) fn mesh() -> Surface {
    grid(40, 3.5)
}

/// A Full Frontal 3D face. All but a point map have a texture.
pub(crate) fn face_3d(surface: Surface) -> Representation {
    let mut shape = Shape::new(surface, [1.0, 0.0, 0.0, 24.0, 0.0, -1.0, 0.0, 32.0, 0.0, 0.0, 0.0, 1.0]);
    if !matches!(shape.surface, Surface::PointMap { .. }) {
        (shape.texture_type, shape.texture_spectrum) = (TextureType::JPEG, Spectrum::VISIBLE);
        shape.texture_map = Some(coded(&pixels(RANGE_SIZE.0, RANGE_SIZE.1, true), Codec::Jpeg).data);
    }
    if matches!(shape.surface, Surface::RangeImage { .. }) {
        (shape.scale, shape.offset) = ([1.0, 1.0, 0.02], [-64.0, -64.0, -655.34]);
    }
    let mut face = face(Codec::Jpeg);
    face.landmarks.extend(Landmark::anthropometric_3d(5, 6, [0.0; 3]));
    (face.image_type, face.shape) = (ImageType::FULL_FRONTAL_3D, Some(shape));
    face
}

pub(crate) fn alone(face: Representation) -> face2011::Record {
    face2011::Record::new(vec![face])
}

/// Two images of the right eye and one of the left.
pub(crate) fn irises(codec: Codec, color: bool) -> iris2005::Record {
    let mut record = iris2005::Record::rectilinear();
    record.properties.set_orientation(Orientation::BASE, Orientation::BASE);
    (record.iris_diameter, record.device_id) = (40, 7);
    record.set_device_serial("SN-0042");
    let coded = coded(&pixels(64, 48, color), codec);
    for eye in [Eye::RIGHT, Eye::RIGHT, Eye::LEFT] {
        let image = record.add(eye, coded.clone()).unwrap();
        image.quality = 81;
        image.set_rotation(-2.5, 1.0);
    }
    record
}

pub(crate) fn polar(codec: Codec) -> iris2005::Record {
    let mut record = iris2005::Record::polar(true, Some(Fill::Maximum));
    record.add(Eye::LEFT, coded(&pixels(64, 8, false), codec)).unwrap().quality = 56;
    record
}

pub(crate) fn iris_2011(kind: iris2011::ImageType, codec: Codec) -> iris2011::Record {
    let picture =
        if kind == iris2011::ImageType::VGA { DynamicImage::new_luma8(640, 480) } else { pixels(64, 48, false) };
    let mut iris = iris2011::Representation::new(Eye::RIGHT, kind, coded(&picture, codec)).unwrap();
    (iris.capture_time, iris.technology, iris.quality) = (time(), iris2011::Technology::CMOS_OR_CCD, vec![QUALITY]);
    (iris.horizontal, iris.vertical) = (Orientation::BASE, Orientation::BASE);
    iris.set_roll(-2.5, 1.0);
    iris.set_iris(Point::new(32.0, 24.0), 40.0, 1.0);
    iris2011::Record::new(vec![iris])
}

/// Every format with each of its codecs, and every type. A name begins with its format's.
pub(crate) fn all() -> Vec<(String, Vec<u8>)> {
    let mut all = Vec::new();
    for &format in Format::ALL {
        for &codec in format.codecs() {
            let mut add = |variant: &str, bytes| all.push((format!("{format}_{codec}{variant}"), bytes));
            match format {
                Format::Iris2011 => add("", iris_2011(iris2011::ImageType::CROPPED, codec).to_bytes().unwrap()),
                Format::Iris39794 => {
                    add("", iris_2011(iris2011::ImageType::CROPPED, codec).write_as(format).unwrap().bytes)
                }
                Format::Iris2005 | Format::Dg4 => {
                    add("", irises(codec, false).write_as(format).unwrap().bytes);
                    add("_rgb", irises(codec, true).write_as(format).unwrap().bytes);
                }
                _ => add("", alone(face(codec)).write_as(format).unwrap().bytes),
            }
            if format == Format::Dg2 {
                add("_39794", alone(face(codec)).write_dg2(Format::Face39794).unwrap().bytes);
            }
        }
    }
    let faces = [
        ("token", alone(token())),
        ("post-processed", post_processed()),
        ("range-image", alone(face_3d(range_image()))),
        ("point-map", alone(face_3d(point_map()))),
        ("vertices", alone(face_3d(mesh()))),
    ];
    all.extend(faces.map(|(name, record)| (format!("face-2011_{name}"), record.to_bytes().unwrap())));
    all.push(("iris-2005_polar".into(), polar(Codec::Raw).to_bytes().unwrap()));
    all.push(("dg4_polar".into(), polar(Codec::JpegLs).write_as(Format::Dg4).unwrap().bytes));
    let modern = iris_2011(iris2011::ImageType::CROPPED, Codec::Jp2).write_dg4(Format::Iris39794);
    all.push(("dg4_jp2_39794".into(), modern.unwrap().bytes));
    for kind in [1, 2, 7].map(iris2011::ImageType) {
        all.push((format!("iris-2011_type-{}", kind.0), iris_2011(kind, Codec::Jp2Lossless).to_bytes().unwrap()));
    }
    all
}
