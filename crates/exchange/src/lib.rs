//! Import, export and reports.

pub mod export;
pub mod report;
pub mod table;
