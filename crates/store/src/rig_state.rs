//! Small things kept by name: the rig's state, and saved plans.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use smarig_record::{PlanKind, SavedPlan};
use sqlx::SqliteConnection;

use crate::sql::{check_name, json_text, now, sql};
use crate::{Result, Store, StoreError};

impl Store {
    pub async fn rig_state<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        Ok(sql!("SELECT value_json FROM rig_state WHERE key = ?", key).column(self.readers()).await?.pop())
    }

    /// A value that serializes to null removes the key.
    pub async fn set_rig_state(&self, key: &str, value: &impl Serialize) -> Result<()> {
        let (key, value) = (key.to_owned(), serde_json::to_value(value)?);
        self.write(async move |db| set(db, &key, &value).await).await
    }

    /// Saves a protocol or campaign, replacing any of that kind and name.
    pub async fn save_plan(&self, kind: PlanKind, name: &str, document: &Value) -> Result<SavedPlan> {
        check_name("name", name)?;
        let replace =
            "REPLACE INTO saved_plans (kind, name, document_json, saved_at) VALUES (?, ?, ?, ?) RETURNING *";
        let (replace, name) = (sql!(replace, kind, name, json_text(document)?, now()), name.to_owned());
        self.write(async move |db| replace.found(db, plan_noun(kind), name).await).await
    }

    pub async fn plan(&self, kind: PlanKind, name: &str) -> Result<SavedPlan> {
        sql!("SELECT * FROM saved_plans WHERE kind = ? AND name = ?", kind, name)
            .found(self.readers(), plan_noun(kind), format!("{name:?}"))
            .await
    }

    /// In order of name.
    pub async fn plans(&self, kind: PlanKind) -> Result<Vec<SavedPlan>> {
        sql!("SELECT * FROM saved_plans WHERE kind = ? ORDER BY name COLLATE NOCASE", kind)
            .all(self.readers())
            .await
    }

    pub async fn delete_plan(&self, kind: PlanKind, name: &str) -> Result<()> {
        let delete = sql!("DELETE FROM saved_plans WHERE kind = ? AND name = ?", kind, name);
        match self.write(async move |db| delete.execute(db).await).await? {
            0 => Err(StoreError::not_found(plan_noun(kind), format!("{name:?}"))),
            _ => Ok(()),
        }
    }
}

fn plan_noun(kind: PlanKind) -> &'static str {
    match kind {
        PlanKind::Protocol => "saved protocol",
        PlanKind::Campaign => "saved campaign",
    }
}

pub(crate) async fn set(db: &mut SqliteConnection, key: &str, value: &Value) -> Result<()> {
    let change = match value {
        Value::Null => sql!("DELETE FROM rig_state WHERE key = ?", key),
        _ => sql!("REPLACE INTO rig_state VALUES (?, ?)", key, json_text(value)?),
    };
    change.execute(db).await.map(drop)
}
