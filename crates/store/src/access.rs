//! Access tokens and the audit trail. Only a token's hash ever reaches the store.

use serde_json::Value;
use smarig_record::{AccessRole, AccessToken, AuditEntry, Page};

use crate::sql::{Paging, check_name, json_text, now, sql};
use crate::{Result, Store, StoreError};

const SELECT_TOKENS: &str = "SELECT id, name, role, created_at FROM access_tokens WHERE revoked_at IS NULL";

#[derive(Debug, Clone, Default)]
pub struct NewAuditEntry {
    pub actor: String,
    pub address: Option<String>,
    pub action: String,
    pub outcome: String,
    pub details: Value,
}

impl Store {
    pub async fn add_token(&self, name: &str, role: AccessRole, hash: &str) -> Result<AccessToken> {
        check_name("name", name)?;
        let insert = sql!(
            "INSERT INTO access_tokens (name, role, hash, created_at) VALUES (?, ?, ?, ?)
             ON CONFLICT (name) WHERE revoked_at IS NULL DO NOTHING RETURNING id, name, role, created_at",
            name,
            role,
            hash,
            now(),
        );
        let added = self.write(async move |db| insert.optional(db).await).await?;
        added.ok_or_else(|| StoreError::Conflict(format!("there is already a token named {name:?}")))
    }

    /// The token with that hash, unless it has been revoked.
    pub async fn token_by_hash(&self, hash: &str) -> Result<Option<AccessToken>> {
        sql!(format!("{SELECT_TOKENS} AND hash = ?"), hash).optional(self.readers()).await
    }

    /// The tokens in force, oldest first.
    pub async fn tokens(&self) -> Result<Vec<AccessToken>> {
        sql!(format!("{SELECT_TOKENS} ORDER BY id")).all(self.readers()).await
    }

    /// The tokens in force, each after its hash, for a server that must know them without waiting for the database.
    pub async fn tokens_by_hash(&self) -> Result<Vec<(String, AccessToken)>> {
        #[derive(serde::Deserialize)]
        struct Row {
            hash: String,
            #[serde(flatten)]
            token: AccessToken,
        }
        let rows = sql!("SELECT * FROM access_tokens WHERE revoked_at IS NULL").all(self.readers()).await?;
        Ok(rows.into_iter().map(|Row { hash, token }| (hash, token)).collect())
    }

    pub async fn revoke_token(&self, name: &str) -> Result<()> {
        let update = sql!(
            "UPDATE access_tokens SET revoked_at = ? WHERE name = ? AND revoked_at IS NULL",
            now(),
            name
        );
        match self.write(async move |db| update.execute(db).await).await? {
            0 => Err(StoreError::not_found("token", format!("{name:?}"))),
            _ => Ok(()),
        }
    }

    pub async fn audit(&self, entry: NewAuditEntry) -> Result<()> {
        let insert = sql!(
            "INSERT INTO audit_trail (at, actor, address, action, outcome, details_json) VALUES (?, ?, ?, ?, ?, ?)",
            now(),
            entry.actor,
            entry.address,
            entry.action,
            entry.outcome,
            json_text(&entry.details)?,
        );
        self.write(async move |db| insert.execute(db).await.map(drop)).await
    }

    /// Newest first.
    pub async fn audit_trail(&self, paging: Paging) -> Result<Page<AuditEntry>> {
        sql!("SELECT * FROM audit_trail ORDER BY id DESC").page(self.readers(), paging).await
    }
}
