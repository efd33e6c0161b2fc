//! The desk and kiosk window.
