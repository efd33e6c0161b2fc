//! The average face that the mesh's points are fitted to for a pose.

use std::sync::LazyLock;

/// The first 468 points of the mesh on an average face. The ten iris points have no place on it.
#[derive(Debug)]
#[non_exhaustive]
pub struct CanonicalFace {
    /// In centimeters: x toward the subject's left, y up, z out of the face.
    pub vertices: Vec<[f32; 3]>,
    /// Indices into `vertices`.
    pub triangles: Vec<[usize; 3]>,
    /// The points that expressions move least, each with its weight in a Procrustes fit.
    pub procrustes_weights: Vec<(usize, f32)>,
}

pub fn canonical_face() -> &'static CanonicalFace {
    static FACE: LazyLock<CanonicalFace> = LazyLock::new(|| {
        parse(crate::embedded!("geometry_pipeline_metadata_landmarks.binarypb"))
            .expect("the build checked the file's hash, and tests load it")
    });
    &FACE
}

/// Reads MediaPipe's `GeometryPipelineMetadata` protocol buffer.
fn parse(message: &[u8]) -> Option<CanonicalFace> {
    let (mut coordinates, mut indices, mut procrustes_weights) = (Vec::new(), Vec::new(), Vec::new());
    for field in fields(message)? {
        match field {
            (1, Value::Message(mesh)) => {
                for field in fields(mesh)? {
                    match field {
                        (3, Value::Float(coordinate)) => coordinates.push(coordinate),
                        (4, Value::Integer(index)) => indices.push(index),
                        _ => {}
                    }
                }
            }
            (2, Value::Message(weighted)) => {
                let [(1, Value::Integer(index)), (2, Value::Float(weight))] = fields(weighted)?[..] else {
                    return None;
                };
                procrustes_weights.push((index, weight));
            }
            _ => {}
        }
    }
    Some(CanonicalFace {
        vertices: coordinates.as_chunks().0.iter().map(|&[x, y, z, _u, _v]| [x, y, z]).collect(),
        triangles: indices.as_chunks().0.to_vec(),
        procrustes_weights,
    })
}

enum Value<'a> {
    Integer(usize),
    Float(f32),
    Message(&'a [u8]),
}

fn fields(mut bytes: &[u8]) -> Option<Vec<(usize, Value<'_>)>> {
    let mut fields = Vec::new();
    while !bytes.is_empty() {
        let key = varint(&mut bytes)?;
        let value = match key & 7 {
            0 => Value::Integer(varint(&mut bytes)?),
            2 => {
                let len = varint(&mut bytes)?;
                Value::Message(bytes.split_off(..len)?)
            }
            5 => Value::Float(f32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?)),
            _ => return None,
        };
        fields.push((key >> 3, value));
    }
    Some(fields)
}

fn varint(bytes: &mut &[u8]) -> Option<usize> {
    let len = bytes.iter().take(4).position(|&byte| byte < 0x80)? + 1;
    Some(bytes.split_off(..len)?.iter().rev().fold(0, |value, &byte| value << 7 | usize::from(byte & 0x7f)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_face_is_whole_and_oriented_as_documented() {
        let face = canonical_face();
        assert_eq!((face.vertices.len(), face.triangles.len(), face.procrustes_weights.len()), (468, 898, 33));
        assert!(face.triangles.as_flattened().iter().all(|&index| index < 468));
        let [forehead, chin, nose, right_eye, left_eye] = [10, 152, 4, 33, 263].map(|index| face.vertices[index]);
        assert!(forehead[1] > chin[1] && nose[2] > forehead[2]);
        assert!((8.0..10.0).contains(&(left_eye[0] - right_eye[0])));
    }
}
