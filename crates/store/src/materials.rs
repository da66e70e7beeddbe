//! Calibrations: of the material, and of the load cell. Both only ever gain versions.

use serde_json::Value;
use smarig_record::{FitSource, LoadCellCalibration, MaterialVersion, Page, WeightReading};

use crate::sql::{MAX_NOTES_CHARS, Paging, check_length, check_name, json_text, now, sql};
use crate::{Result, Store, StoreError};

#[derive(Debug, Clone, Default)]
pub struct NewMaterial {
    pub name: String,
    pub material: Value,
    pub fitted_on: Vec<FitSource>,
    pub report: Value,
    pub notes: String,
    pub simulated: bool,
}

#[derive(Debug, Clone, Default)]
pub struct NewLoadCellCalibration {
    pub gain: f64,
    pub offset_n: f64,
    pub max_error_n: Option<f64>,
    pub points: Vec<WeightReading>,
    pub notes: String,
    pub simulated: bool,
}

impl Store {
    /// Stores the next version of the material with that name.
    pub async fn add_material(&self, new: NewMaterial) -> Result<MaterialVersion> {
        check_name("name", &new.name)?;
        check_length("notes", &new.notes, MAX_NOTES_CHARS)?;
        let insert = sql!(
            "INSERT INTO materials (name, version, created_at, material_json, fitted_on_json, report_json, notes, simulated)
             VALUES (?1, (SELECT ifnull(max(version), 0) + 1 FROM materials WHERE name = ?1), ?2, ?3, ?4, ?5, ?6, ?7)",
            new.name,
            now(),
            json_text(&new.material)?,
            new.fitted_on,
            json_text(&new.report)?,
            new.notes,
            new.simulated,
        );
        let id = self.write(async move |db| insert.insert(db).await).await?;
        self.material(id).await
    }

    pub async fn material(&self, id: i64) -> Result<MaterialVersion> {
        sql!("SELECT * FROM materials WHERE id = ?", id).found(self.readers(), "material", id).await
    }

    /// Newest first: every version of every material, or of the one with that name.
    pub async fn materials(&self, name: Option<&str>, paging: Paging) -> Result<Page<MaterialVersion>> {
        let select = "SELECT * FROM materials WHERE ?1 IS NULL OR name = ?1 ORDER BY id DESC";
        sql!(select, name).page(self.readers(), paging).await
    }

    pub async fn add_load_cell_calibration(
        &self,
        new: NewLoadCellCalibration,
    ) -> Result<LoadCellCalibration> {
        check_length("notes", &new.notes, MAX_NOTES_CHARS)?;
        let readings = new.points.iter().flat_map(|point| [point.force_n, point.reading_n]);
        if !new.gain.is_normal() || !readings.chain([new.offset_n]).all(f64::is_finite) {
            return Err(StoreError::invalid("points", "expected finite readings and a gain other than 0"));
        }
        let insert = sql!(
            "INSERT INTO load_cell_calibrations (created_at, gain, offset_n, max_error_n, points_json, notes, simulated)
             VALUES (?, ?, ?, ?, ?, ?, ?)",
            now(),
            new.gain,
            new.offset_n,
            new.max_error_n,
            new.points,
            new.notes,
            new.simulated,
        );
        let id = self.write(async move |db| insert.insert(db).await).await?;
        self.load_cell_calibration(id).await
    }

    pub async fn load_cell_calibration(&self, id: i64) -> Result<LoadCellCalibration> {
        let select = "SELECT * FROM load_cell_calibrations WHERE id = ?";
        sql!(select, id).found(self.readers(), "load-cell calibration", id).await
    }

    /// Newest first.
    pub async fn load_cell_calibrations(&self, paging: Paging) -> Result<Page<LoadCellCalibration>> {
        sql!("SELECT * FROM load_cell_calibrations ORDER BY id DESC").page(self.readers(), paging).await
    }
}
