//! The fields of the 3D blocks, in the order of their clauses. The maps have no length fields.

use super::{Mesh, Shape, Surface};
use crate::Error;
use crate::wire::{Reader, Show, Stop, Writer, number_at, stream};

const HAS_ERRORS: u8 = 1;
const HAS_TEXTURE: u8 = 2;

/// Reads the 3D blocks of a representation that says it ends at `representation_end`.
pub(in crate::face2011) fn read(r: &mut Reader<'_>, representation_end: usize) -> Result<Shape, Stop> {
    let declared_end = r.block_end("3D data length")?;
    let end = [representation_end, declared_end].into_iter().find(|end| (r.at..=r.end).contains(end)).unwrap_or(r.end);
    let coordinate_system = r.read("coordinate system")?;
    let matrix = r.take("texture projection matrix", 48, Show::Data)?;
    let projection = std::array::from_fn(|at| f32::from_bits(number_at(matrix, 4 * at, 4).unwrap_or_default() as u32));
    let scale = [r.read("scale x")?, r.read("scale y")?, r.read("scale z")?];
    let offset = [r.read("offset x")?, r.read("offset y")?, r.read("offset z")?];
    let kind: u8 = r.read_as("3D representation type", Show::Names(0, &["range image", "point map", "vertices"]))?;
    let supplements: u8 = r.read_as("3D supplemental data", Show::Bits(&[(0, "errors"), (1, "texture map")]))?;
    Ok(Shape {
        coordinate_system,
        projection,
        scale,
        offset,
        reserved: r.read("reserved")?,
        technology: r.read("3D device technology")?,
        device_vendor: r.read("3D device vendor")?,
        device_type: r.read("3D device type")?,
        delay_after_image: r.read("3D to image synchronicity")?,
        delay_after_texture: r.read("3D to texture synchronicity")?,
        duration: r.read("3D acquisition time")?,
        texture_duration: r.read("texture acquisition time")?,
        texture_type: r.read("texture map type")?,
        texture_spectrum: r.read("texture map spectrum")?,
        surface: surface(r, kind, supplements, end)?,
        texture_map: (supplements & HAS_TEXTURE != 0).then(|| map(r, "texture map", end, true)).transpose()?,
    })
}

/// Reads an image up to its own end or, if it has none, up to the next image or `end`.
fn map(r: &mut Reader<'_>, name: &'static str, end: usize, last: bool) -> Result<Vec<u8>, Stop> {
    let (rest, room) = (r.rest(), end.saturating_sub(r.at));
    let whole = rest.get(..room).unwrap_or(rest);
    let length = match stream::end(whole) {
        // The last image may be followed by boxes of its own.
        _ if last && stream::is_closed(whole) => room,
        Some(length) => length,
        None if !r.may_search() => room,
        None => stream::end(rest).or_else(|| stream::next_start(whole, 1, room)).unwrap_or(room),
    };
    Ok(r.take(name, length, Show::Data)?.to_vec())
}

fn surface(r: &mut Reader<'_>, kind: u8, supplements: u8, end: usize) -> Result<Surface, Stop> {
    let error_map =
        |r: &mut Reader<'_>| (supplements & HAS_ERRORS != 0).then(|| map(r, "error map", end, false)).transpose();
    match kind {
        0 => Ok(Surface::RangeImage {
            sixteen_bits: r.read_as::<u8>("range image bit depth", Show::Names(0, &["8 bits", "16 bits"]))? != 0,
            image: map(r, "range image", end, false)?,
            error_map: error_map(r)?,
        }),
        1 => Ok(Surface::PointMap {
            width: r.read("point map width")?,
            height: r.read("point map height")?,
            image: map(r, "point map", end, false)?,
            error_map: error_map(r)?,
        }),
        2 => mesh(r, supplements, end).map(Surface::Vertices),
        _ => {
            let length = end.saturating_sub(r.at);
            r.take("unknown 3D data", length, Show::Data).map(|_| Surface::Vertices(Mesh::default()))
        }
    }
}

fn tuples<const N: usize>(r: &mut Reader<'_>, name: &'static str, length: usize) -> Result<Vec<[u16; N]>, Stop> {
    let tuple = |bytes: &[u8]| std::array::from_fn(|at| u16::from_be_bytes([bytes[2 * at], bytes[2 * at + 1]]));
    Ok(r.take(name, length, Show::Data)?.chunks_exact(2 * N).map(tuple).collect())
}

fn mesh(r: &mut Reader<'_>, supplements: u8, end: usize) -> Result<Mesh, Stop> {
    let count = r.count::<u16>("vertex count")?;
    let declared = r.count::<u32>("triangle count")?.saturating_mul(6);
    let has_normals = r.read::<u8>("normal flag")? != 0;
    let textured = supplements & HAS_TEXTURE != 0;
    let vertices = tuples(r, "vertex coordinates", 6 * count)?;
    let normals = has_normals.then(|| tuples(r, "vertex normals", 6 * count)).transpose()?;
    let errors = (supplements & HAS_ERRORS != 0).then(|| r.take("vertex errors", count, Show::Data)).transpose()?;
    let texture_coordinates = textured.then(|| tuples(r, "texture coordinates", 4 * count)).transpose()?;
    let (rest, room) = (r.rest(), end.saturating_sub(r.at));
    let length = match textured {
        true if !stream::starts_at(rest, declared) && r.may_search() => {
            stream::next_start(rest, 0, room).unwrap_or(declared.min(room))
        }
        true => declared,
        false if room % 6 == 0 => room,
        false => declared.min(rest.len()),
    };
    let triangles = tuples(r, "triangle data", length)?;
    Ok(Mesh { vertices, normals, errors: errors.map(<[u8]>::to_vec), texture_coordinates, triangles })
}

pub(in crate::face2011) fn write(shape: &Shape, w: &mut Writer) -> Result<(), Error> {
    let (kind, has_errors) = match &shape.surface {
        Surface::RangeImage { error_map, .. } => (0u8, error_map.is_some()),
        Surface::PointMap { error_map, .. } => (1, error_map.is_some()),
        Surface::Vertices(mesh) => (2, mesh.errors.is_some()),
    };
    w.put(shape.coordinate_system).put_all(shape.projection).put_all(shape.scale).put_all(shape.offset).put(kind);
    w.put(u8::from(has_errors) * HAS_ERRORS + u8::from(shape.texture_map.is_some()) * HAS_TEXTURE).put(shape.reserved);
    w.put(shape.technology).put(shape.device_vendor).put(shape.device_type);
    w.put(shape.delay_after_image).put(shape.delay_after_texture).put(shape.duration).put(shape.texture_duration);
    w.put(shape.texture_type).put(shape.texture_spectrum);
    match &shape.surface {
        Surface::RangeImage { sixteen_bits, image, error_map } => {
            w.put(u8::from(*sixteen_bits)).bytes(image).bytes(error_map.as_deref().unwrap_or_default());
        }
        Surface::PointMap { width, height, image, error_map } => {
            w.put(*width).put(*height).bytes(image).bytes(error_map.as_deref().unwrap_or_default());
        }
        Surface::Vertices(mesh) => write_mesh(mesh, shape.texture_map.is_some(), w)?,
    }
    w.bytes(shape.texture_map.as_deref().unwrap_or_default());
    Ok(())
}

fn write_mesh(mesh: &Mesh, textured: bool, w: &mut Writer) -> Result<(), Error> {
    let Mesh { vertices, normals, errors, texture_coordinates, triangles } = mesh;
    let lengths =
        [normals.as_ref().map(Vec::len), errors.as_ref().map(Vec::len), texture_coordinates.as_ref().map(Vec::len)];
    if lengths.into_iter().flatten().any(|length| length != vertices.len()) || texture_coordinates.is_some() != textured
    {
        return Err(
            w.refuse("each list of a mesh needs one entry for each vertex, and a texture map needs coordinates")
        );
    }
    w.count::<u16>(vertices.len(), "vertices")?
        .count::<u32>(triangles.len(), "triangles")?
        .put(u8::from(normals.is_some()));
    w.put_all(vertices.iter().chain(normals.iter().flatten()).flatten().copied());
    w.bytes(errors.as_deref().unwrap_or_default());
    w.put_all(texture_coordinates.iter().flatten().flatten().chain(triangles.iter().flatten()).copied());
    Ok(())
}
