//! Custody of finished enrollments.
