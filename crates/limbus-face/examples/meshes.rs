//! Reads the names of pictures from standard input, and prints a line for each: yaw, pitch and the mesh's points, or
//! nothing without a face. The fitting program in `fit/` finds its faces this way.

use std::error::Error;
use std::io;
use std::path::Path;

use limbus_face::FaceAnalyzer;

fn main() -> Result<(), Box<dyn Error>> {
    let mut analyzer = FaceAnalyzer::new()?;
    for name in io::stdin().lines() {
        let found = analyzer.mesh_for_fitting(&limbus_imaging::read_picture(Path::new(&name?))?);
        let numbers = found.iter().flat_map(|(points, angles)| angles.iter().chain(points.as_flattened()));
        println!("{}", numbers.map(|number| format!("{number:.2}")).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
