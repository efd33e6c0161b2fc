//! Tests of the CSV and HTML reports of `check`.
