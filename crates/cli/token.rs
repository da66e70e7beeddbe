//! `smarig token`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use smarig_record::AccessRole;
use smarig_server::issue_token;
use smarig_store::{DEFAULT_DATA_DIR, NewAuditEntry, Store};

use crate::export::reading;
use crate::rig_options::block_on;

/// Make, list and revoke access tokens, even while a server runs
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    /// The data folder
    #[arg(long, global = true, value_name = "DIR", default_value = DEFAULT_DATA_DIR)]
    data: PathBuf,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a token and print it; it cannot be shown again
    Add {
        /// Whose it is, as the console and the audit trail will say
        name: String,
        /// What it allows
        #[arg(long)]
        role: Role,
    },
    /// Print the name, role and date of each token in force
    List,
    /// End a token, with its sessions and streams
    Revoke {
        /// The token's name
        name: String,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Role {
    /// Watches, downloads, and can stop the rig
    Viewer,
    /// Also commands the rig and changes the records
    Operator,
}

pub fn run(Args { action, data }: Args) -> anyhow::Result<()> {
    match action {
        Action::Add { name, role } => changing(&data, async |store| {
            let role = match role {
                Role::Viewer => AccessRole::Viewer,
                Role::Operator => AccessRole::Operator,
            };
            let token = issue_token(store, &name, role).await?;
            writeln!(std::io::stdout(), "{token}")?;
            eprintln!("Keep this token: {} holds only its hash.", data.display());
            audit(store, "token add", json!({ "name": name, "role": role })).await
        }),
        Action::List => reading(&data, async |store| {
            for token in store.tokens().await? {
                let role = json!(token.role);
                let role = role.as_str().unwrap_or_default();
                writeln!(std::io::stdout(), "{}\t{role}\t{:.0}", token.name, token.created_at)?;
            }
            Ok(())
        }),
        Action::Revoke { name } => {
            // A mistyped folder is an error, not a new database.
            anyhow::ensure!(data.is_dir(), "there is no data folder {}; name it with --data", data.display());
            changing(&data, async |store| {
                store.revoke_token(&name).await?;
                audit(store, "token revoke", json!({ "name": name })).await
            })
        }
    }
}

fn changing(dir: &Path, work: impl AsyncFnOnce(&Store) -> anyhow::Result<()>) -> anyhow::Result<()> {
    block_on(async {
        let store = Store::open_beside(dir).await?;
        let outcome = work(&store).await;
        store.close().await;
        outcome
    })
}

async fn audit(store: &Store, action: &str, details: Value) -> anyhow::Result<()> {
    let entry = NewAuditEntry {
        actor: "local".into(),
        address: None,
        action: action.into(),
        outcome: "ok".into(),
        details,
    };
    Ok(store.audit(entry).await?)
}
