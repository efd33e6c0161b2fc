//! Print sheets at true size.
