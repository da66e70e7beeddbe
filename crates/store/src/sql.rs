//! Statements in, records out.

use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use smarig_record::Page;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{AssertSqlSafe, Column, Row, Sqlite, SqliteExecutor, SqlitePool, TypeInfo, ValueRef};

use crate::{Result, StoreError};

pub const MAX_NAME_CHARS: usize = 200;
pub const MAX_NOTES_CHARS: usize = 20_000;
pub const MAX_TAGS: usize = 50;
pub const MAX_PAGE_ITEMS: u32 = 10_000;

/// Which part of a list to read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Paging {
    pub offset: u64,
    /// More than [`MAX_PAGE_ITEMS`] reads that many.
    pub limit: u32,
}

impl Paging {
    pub const MOST: Self = Self { offset: 0, limit: MAX_PAGE_ITEMS };
}

impl Default for Paging {
    fn default() -> Self {
        Self { offset: 0, limit: 100 }
    }
}

/// A statement and its arguments. The text is always ours: users' values travel only as arguments.
pub(crate) struct Sql {
    text: String,
    arguments: Vec<Value>,
}

/// `sql!(text, argument, …)`. An argument is anything serializable: enums bind as their word, lists as JSON.
macro_rules! sql {
    ($text:expr $(, $argument:expr)* $(,)?) => {
        $crate::sql::Sql::new($text, vec![$(::serde_json::json!($argument)),*])
    };
}
pub(crate) use sql;

impl Sql {
    pub fn new(text: impl Into<String>, arguments: Vec<Value>) -> Self {
        Self { text: text.into(), arguments }
    }

    fn query(self) -> sqlx::query::Query<'static, Sqlite, SqliteArguments> {
        self.arguments.into_iter().fold(sqlx::query(AssertSqlSafe(self.text)), |query, argument| {
            match argument {
                Value::Null => query.bind(None::<i64>),
                Value::Bool(flag) => query.bind(flag),
                Value::Number(number) if number.is_i64() => query.bind(number.as_i64()),
                Value::Number(number) => query.bind(number.as_f64()),
                Value::String(text) => query.bind(text),
                nested => query.bind(nested.to_string()),
            }
        })
    }

    /// Returns how many rows changed.
    pub async fn execute(self, db: impl SqliteExecutor<'_>) -> Result<u64> {
        Ok(self.query().execute(db).await?.rows_affected())
    }

    /// Returns the new row's id.
    pub async fn insert(self, db: impl SqliteExecutor<'_>) -> Result<i64> {
        Ok(self.query().execute(db).await?.last_insert_rowid())
    }

    pub async fn rows(self, db: impl SqliteExecutor<'_>) -> Result<Vec<SqliteRow>> {
        Ok(self.query().fetch_all(db).await?)
    }

    pub async fn all<T: DeserializeOwned>(self, db: impl SqliteExecutor<'_>) -> Result<Vec<T>> {
        self.rows(db).await?.iter().map(|row| Ok(serde_json::from_value(record(row)?)?)).collect()
    }

    pub async fn optional<T: DeserializeOwned>(self, db: impl SqliteExecutor<'_>) -> Result<Option<T>> {
        Ok(self.all(db).await?.pop())
    }

    pub async fn found<T: DeserializeOwned>(
        self,
        db: impl SqliteExecutor<'_>,
        what: &'static str,
        key: impl ToString,
    ) -> Result<T> {
        self.optional(db).await?.ok_or_else(|| StoreError::not_found(what, key))
    }

    /// The first column of every row.
    pub async fn column<T: DeserializeOwned>(self, db: impl SqliteExecutor<'_>) -> Result<Vec<T>> {
        self.rows(db).await?.iter().map(|row| Ok(serde_json::from_value(cell(row, 0)?)?)).collect()
    }

    /// One page of a statement that ends with its `ORDER BY`.
    pub async fn page<T: DeserializeOwned>(self, db: &SqlitePool, paging: Paging) -> Result<Page<T>> {
        let count = Self::new(format!("SELECT count(*) FROM ({})", self.text), self.arguments.clone());
        let total = count.column(db).await?.pop().unwrap_or(0);
        let Self { text, mut arguments } = self;
        let text = format!("{text} LIMIT ?{} OFFSET ?{}", arguments.len() + 1, arguments.len() + 2);
        arguments.extend([paging.limit.min(MAX_PAGE_ITEMS).into(), paging.offset.min(total).into()]);
        Ok(Page { items: Self::new(text, arguments).all(db).await?, total })
    }
}

/// A row as a JSON object. Column `a_json` is parsed into field `a`, and `a.b` becomes field `b` of `a`.
fn record(row: &SqliteRow) -> Result<Value> {
    let mut record = Value::Object(Map::new());
    for column in row.columns() {
        let name = column.name().trim_end_matches("_json").trim_end_matches("_flag");
        *name.split('.').fold(&mut record, |parent, key| &mut parent[key]) = cell(row, column.ordinal())?;
    }
    Ok(record)
}

fn cell(row: &SqliteRow, index: usize) -> Result<Value> {
    let (column, raw) = (row.try_column(index)?, row.try_get_raw(index)?);
    if raw.is_null() {
        return Ok(Value::Null);
    }
    // An expression has no declared type, so a computed truth value is named `…_flag`.
    let is_flag = column.type_info().name() == "BOOLEAN" || column.name().ends_with("_flag");
    Ok(match raw.type_info().name() {
        _ if is_flag => row.try_get_unchecked::<bool, _>(index)?.into(),
        "INTEGER" => row.try_get_unchecked::<i64, _>(index)?.into(),
        "REAL" => row.try_get_unchecked::<f64, _>(index)?.into(),
        _ if column.name().ends_with("_json") => serde_json::from_str(row.try_get_unchecked(index)?)?,
        _ => row.try_get_unchecked::<String, _>(index)?.into(),
    })
}

/// The argument for a `_json` column, which holds JSON text even for null or a string.
pub(crate) fn json_text(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

/// With a fixed number of digits, so that instants sort as text.
pub(crate) fn instant(at: Timestamp) -> String {
    format!("{at:.3}")
}

pub(crate) fn now() -> String {
    instant(Timestamp::now())
}

/// A GLOB pattern that finds `text` anywhere, in either case. SQLite's LIKE would fold only ASCII.
pub(crate) fn containing(text: &str) -> String {
    let mut pattern = String::from("*");
    for letter in text.trim().chars().take(MAX_NAME_CHARS) {
        if letter.is_alphabetic() || "*?[".contains(letter) {
            pattern.push('[');
            pattern
                .extend(letter.to_lowercase().take(1).chain(letter.to_uppercase().take(1)).chain([letter]));
            pattern.push(']');
        } else {
            // SQLite would take a NUL for the end of the pattern.
            pattern.push(if letter == '\0' { '?' } else { letter });
        }
    }
    pattern + "*"
}

pub(crate) fn check_length(field: &'static str, text: &str, max_chars: usize) -> Result<()> {
    match text.chars().count() {
        count if count > max_chars => {
            Err(StoreError::invalid(field, format!("expected at most {max_chars} characters, found {count}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn check_name(field: &'static str, name: &str) -> Result<()> {
    if name.trim().is_empty() {
        return Err(StoreError::invalid(field, "expected some text, found none"));
    }
    check_length(field, name, MAX_NAME_CHARS)
}

pub(crate) fn check_tags(tags: &[String]) -> Result<()> {
    if tags.len() > MAX_TAGS {
        return Err(StoreError::invalid(
            "tags",
            format!("expected at most {MAX_TAGS}, found {}", tags.len()),
        ));
    }
    tags.iter().try_for_each(|tag| check_name("tags", tag))
}

/// Refuses a reference to a row that does not exist, naming the field, which a foreign key would not.
pub(crate) async fn check_reference(
    db: impl SqliteExecutor<'_>,
    field: &'static str,
    table: &'static str,
    id: Option<i64>,
) -> Result<()> {
    let Some(id) = id else { return Ok(()) };
    if sql!(format!("SELECT id FROM {table} WHERE id = ?"), id).rows(db).await?.is_empty() {
        return Err(StoreError::invalid(field, format!("none of the {table} has the id {id}")));
    }
    Ok(())
}
