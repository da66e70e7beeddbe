use std::io;
use std::path::PathBuf;

use anyhow::Context;
use smarig_exchange::table::{Channel, ExtraColumn, load_file, read_table_with_extras};

use crate::table_options::TableArgs;

/// Print another machine's file as CSV in SI units, and on stderr what was understood of it
#[derive(clap::Args)]
pub struct Args {
    /// Delimited text, an Excel workbook, LabVIEW .lvm or Parquet; - is standard input
    file: PathBuf,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let options = args.table.options();
    let table = load_file(&args.file)
        .and_then(|bytes| read_table_with_extras(&bytes, &options, &Channel::ALL, &[ExtraColumn::SIMULATED]))
        .with_context(|| args.file.display().to_string())?;
    eprintln!("{}", table.reading());
    match table.write_csv(io::stdout().lock()) {
        // A reader such as `head` has all it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the CSV"),
    }
}
