//! Face landmarks, pose, measurements and cropping.
