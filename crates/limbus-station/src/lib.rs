//! Profiles, the enrollment and packing.
