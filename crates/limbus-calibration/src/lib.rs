//! Printable targets, and what a picture of them says about a camera.
