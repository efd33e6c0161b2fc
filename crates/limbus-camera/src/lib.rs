//! Camera discovery, streaming and controls.
