//! Import, export and reports.
