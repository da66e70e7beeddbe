//! Runs that the rig did not make: files from other machines, and replays of stored runs.
//!
//! Both are written out of sight and appear only when whole, so a failure leaves nothing behind.

pub(crate) mod conditions;
pub(crate) mod import;
pub(crate) mod measurements;
mod options;
pub(crate) mod replay;
pub(crate) mod scoring;
mod twin;

use serde::Serialize;
use serde_json::Value;
use smarig_exchange::table::{TableOptions, TablePreview, TableReading, preview_table};
use smarig_input::InputError;
use smarig_model::Material;
use smarig_record::{Event, Run, Severity};
use smarig_store::{Store, StoreError};
use utoipa::ToSchema;

pub use import::ImportFile;
pub use options::{ImportOptions, ReplayOptions};
pub use replay::replay;
pub use smarig_analysis::{Control, ModelKind};
pub use smarig_exchange::table::MAX_FILE_BYTES;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    /// The file or an option is at fault. The field names the option that settles it, if one does.
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("the work was broken off: {0}")]
    Broken(#[from] tokio::task::JoinError),
}

#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Imported {
    pub run: Run,
    pub reading: TableReading,
    /// What was derived or assumed beyond the file, and what the run lacks.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Replayed {
    pub run: Run,
    /// Where the replay differs from what the twin did live.
    pub notes: Vec<String>,
}

/// What would be understood of a file. A file that cannot be read gives a preview with a `problem`.
pub async fn preview(
    bytes: impl AsRef<[u8]> + Send + 'static,
    options: TableOptions,
) -> Result<TablePreview, ImportError> {
    Ok(tokio::task::spawn_blocking(move || preview_table(bytes.as_ref(), &options)).await?)
}

/// Stores a file as a new run.
pub async fn import(
    store: &Store,
    file_name: &str,
    bytes: impl AsRef<[u8]> + Send + 'static,
    options: ImportOptions,
) -> Result<Imported, ImportError> {
    let file_name = file_name.to_owned();
    let file =
        tokio::task::spawn_blocking(move || ImportFile::read(&file_name, bytes.as_ref(), options)).await??;
    file.store(store).await
}

/// The material that the options name, if they name one.
pub(crate) async fn chosen_material(
    store: &Store,
    file: Option<&Value>,
    id: Option<i64>,
) -> Result<Option<Material>, ImportError> {
    let tree = match (file, id) {
        (Some(_), Some(_)) => {
            return Err(InputError::new("material", "give a material or a material_id, not both").into());
        }
        (Some(tree), None) => tree.clone(),
        (None, Some(id)) => store.material(id).await?.material,
        (None, None) => return Ok(None),
    };
    Ok(Some(material_from(tree)?))
}

pub(crate) fn material_from(tree: Value) -> Result<Material, InputError> {
    let material = smarig_input::from_value::<Material>(tree);
    material
        .and_then(|material| material.validate().map(|()| material))
        .map_err(|error| error.within("material"))
}

/// Keeps the notes with the run, where its page and its report show them.
fn events(code: &str, notes: &[String]) -> Vec<Event> {
    let event = |note: &String| Event {
        run_id: None,
        time_s: None,
        severity: Severity::Info,
        code: code.into(),
        message: note.clone(),
        details: serde_json::Map::new(),
    };
    notes.iter().map(event).collect()
}
