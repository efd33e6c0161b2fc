//! Files that people type, and writes that cannot be left half done.
