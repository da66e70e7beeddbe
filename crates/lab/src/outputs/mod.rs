//! Exports and reports of what is stored. The command line and the routes share these.

mod export;
mod report;
#[cfg(test)]
mod tests;

use smarig_exchange::export::{ExportError, Provenance};
use smarig_store::{Store, StoreError};

pub use export::{Export, cycles_csv, export, fit_table_csv};
pub use report::report;
pub use smarig_exchange::export::Format;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Run(i64),
    Campaign(i64),
}

#[derive(Debug, thiserror::Error)]
pub enum OutputError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Encoding(#[from] ExportError),
}

async fn provenance(store: &Store, run_id: i64) -> Result<Provenance, StoreError> {
    Ok(Provenance { run: store.run(run_id).await?, inputs: store.run_inputs(run_id).await? })
}
