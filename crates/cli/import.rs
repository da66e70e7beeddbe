use std::path::{Path, PathBuf};

use anyhow::Context;
use smarig_exchange::table::{Channel, load_file};
use smarig_input::{Area, Length, Power, Temperature, Time};
use smarig_lab::imports::{Control, ImportFile, ImportOptions, ModelKind};
use smarig_model::Material;
use smarig_record::Run;
use smarig_store::{DEFAULT_DATA_DIR, Store};

use crate::table_options::TableArgs;

/// Store another machine's file as a run, with cycle metrics and, given enough, the twin and its residuals
#[derive(clap::Args)]
pub struct Args {
    /// Any file that `convert` reads; - is standard input
    file: PathBuf,
    /// The data folder; a server may be running on it
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA_DIR)]
    data: PathBuf,
    /// The run's name [default: the file's]
    #[arg(long)]
    name: Option<String>,
    #[arg(long, default_value = "", hide_default_value = true)]
    notes: String,
    /// May be given several times
    #[arg(long = "tag", value_name = "TAG")]
    tags: Vec<String>,
    /// The data does not come from a real specimen
    #[arg(long)]
    simulated: bool,
    /// A stored specimen, which gives the geometry and the material
    #[arg(long, value_name = "ID")]
    specimen: Option<i64>,
    /// Such as "75 µm"
    #[arg(long)]
    diameter: Option<Length>,
    /// The cross-section of a specimen that is not round, such as "2.28 mm2"
    #[arg(long, conflicts_with = "diameter")]
    area: Option<Area>,
    /// The gauge length, such as "100 mm"
    #[arg(long)]
    length: Option<Length>,
    /// A constant heating power, such as "310 mW", for a file that has none
    #[arg(long)]
    power: Option<Power>,
    /// The constant temperature of the air, such as "25 C"
    #[arg(long, visible_alias = "temperature", value_name = "TEMPERATURE", allow_hyphen_values = true)]
    ambient: Option<Temperature>,
    /// The time between rows, for a file that has no time
    #[arg(long, value_name = "TIME")]
    interval: Option<Time>,
    /// Turn the sign of these channels, so that tension is positive: force,displacement
    #[arg(long, value_name = "CHANNELS", value_delimiter = ',')]
    reverse: Vec<Channel>,
    /// Count displacement and strain from their first values
    #[arg(long)]
    zero: bool,
    #[command(flatten)]
    twin: TwinArgs,
    /// What the twin is given: strain or stress [default: stress if the load is held, else strain]
    #[arg(long, value_parser = from_word::<Control>)]
    control: Option<Control>,
    #[command(flatten)]
    table: TableArgs,
}

/// Shared with `replay`.
#[derive(clap::Args)]
pub struct TwinArgs {
    /// The twin's material file
    #[arg(long, value_name = "FILE")]
    material: Option<PathBuf>,
    /// A stored material version for the twin
    #[arg(long, value_name = "ID", conflicts_with = "material")]
    pub material_id: Option<i64>,
    /// hybrid or mas
    #[arg(long, value_parser = from_word::<ModelKind>)]
    pub model: Option<ModelKind>,
}

pub fn from_word<T: serde::de::DeserializeOwned>(word: &str) -> Result<T, String> {
    smarig_input::from_value(word.into()).map_err(|error| error.message)
}

impl TwinArgs {
    pub fn material(&self) -> anyhow::Result<Option<serde_json::Value>> {
        let Some(path) = &self.material else { return Ok(None) };
        let material = load_file(path).and_then(|bytes| Material::from_file_bytes(&bytes));
        Ok(Some(serde_json::to_value(material.with_context(|| path.display().to_string())?)?))
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let options = ImportOptions {
        table: args.table.options(),
        name: args.name,
        notes: args.notes,
        tags: args.tags,
        simulated: args.simulated,
        specimen_id: args.specimen,
        diameter: args.diameter,
        area: args.area,
        length: args.length,
        power: args.power,
        ambient: args.ambient,
        interval: args.interval,
        reverse: args.reverse,
        zero: args.zero,
        material: args.twin.material()?,
        material_id: args.twin.material_id,
        model: args.twin.model,
        control: args.control,
    };
    // Read first, so that a bad file does not even leave an empty data folder.
    let path = args.file.display().to_string();
    let file =
        load_file(&args.file).and_then(|bytes| ImportFile::read(&path, &bytes, options)).context(path)?;
    add_run(&args.data, async |store| {
        let imported = file.store(store).await?;
        eprintln!("{}", imported.reading);
        Ok((imported.run, imported.notes))
    })
}

/// Makes a run in the data folder, and prints it as `smarig run` does.
pub fn add_run(
    dir: &Path,
    make: impl AsyncFnOnce(&Store) -> anyhow::Result<(Run, Vec<String>)>,
) -> anyhow::Result<()> {
    let (run, notes) =
        tokio::runtime::Builder::new_current_thread().enable_time().build()?.block_on(async {
            let store = Store::open_beside(dir).await?;
            let outcome = make(&store).await;
            store.close().await;
            outcome
        })?;
    notes.iter().for_each(|note| eprintln!("  note: {note}"));
    let fit =
        run.fit.stress_percent.map(|percent| format!(", stress FIT {percent:.1} %")).unwrap_or_default();
    let origin = if run.simulated { ", simulated" } else { "" };
    eprintln!(
        "stored as run {}: samples {}, cycles {}{fit}{origin}",
        run.id, run.sample_count, run.cycle_count
    );
    println!("{}", serde_json::json!({ "runs": [run] }));
    Ok(())
}
