//! `smarig manual` and `smarig completions`, both made from the same definitions as `--help`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Context;
use clap::Command;
use clap_complete::Shell;

/// Write the man pages, one for each command
#[derive(clap::Args)]
pub struct ManualArgs {
    /// The folder to write them into, such as ~/.local/share/man/man1
    dir: PathBuf,
}

/// Print a shell's completion script
#[derive(clap::Args)]
pub struct CompletionsArgs {
    /// The shell that will read it
    shell: Shell,
}

pub fn write_pages(ManualArgs { dir }: &ManualArgs, command: Command) -> anyhow::Result<()> {
    std::fs::create_dir_all(dir)
        .and_then(|()| clap_mangen::generate_to(command, dir))
        .with_context(|| format!("cannot write the man pages into {}", dir.display()))
}

pub fn print_completions(args: &CompletionsArgs, mut command: Command) -> anyhow::Result<()> {
    // Into memory first, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "smarig", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
