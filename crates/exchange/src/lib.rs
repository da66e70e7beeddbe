//! Import, export and reports.

pub mod table;
