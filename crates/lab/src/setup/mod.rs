//! What is in the clamps and how force is scaled, kept across restarts.

mod chores;
mod load_cell;
mod restore;
mod specimens;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use smarig_engine::{AlarmConfig, Calibration, Frame, Limits, MountedWire, RigConfig};
use smarig_model::{Geometry, Material};
use smarig_record::{LoadCellCalibration, Specimen};
use smarig_store::Store;
use utoipa::ToSchema;

use crate::lab::lock;
use crate::{Lab, Result, Rig, Topic};
pub(crate) use restore::restore;
pub use specimens::SpecimenEdit;

/// Each kind of rig keeps a set-up of its own, so nothing learnt on a bench ever applies to hardware.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum World {
    Hardware,
    /// A bench in another process, which outlives the server as hardware does.
    Bench,
    BuiltInBench,
}

impl World {
    pub fn of(rig: &Rig) -> Self {
        match (rig.bench.is_some(), rig.config.simulated) {
            (true, _) => Self::BuiltInBench,
            (false, true) => Self::Bench,
            (false, false) => Self::Hardware,
        }
    }

    fn key(self, part: &str) -> String {
        let world = match self {
            Self::Hardware => "hardware",
            Self::Bench => "bench",
            Self::BuiltInBench => "built_in_bench",
        };
        format!("{world}.{part}")
    }

    fn set_up_key(self) -> String {
        self.key("set_up")
    }

    pub fn twin_key(self) -> String {
        self.key("twin")
    }
}

/// The set-up as the database keeps it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Kept {
    specimen_id: i64,
    /// False from the moment a mounting is asked for until it has found the length.
    is_mounted: bool,
    gain: f64,
    tare_n: f64,
    load_cell_calibration_id: Option<i64>,
    /// In place of the rig file's.
    frame_compliance_m_per_n: Option<f64>,
    /// What the rig said of its wire at the last start, and the specimen that was made for it.
    rig_wire: Value,
    rig_specimen_id: i64,
}

impl Kept {
    pub fn calibration(&self, config: &RigConfig) -> Calibration {
        let frame_compliance_m_per_n = self.frame_compliance_m_per_n.unwrap_or(config.frame.compliance.0);
        Calibration { gain: self.gain, tare_n: self.tare_n, frame_compliance_m_per_n }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Clamps {
    pub kept: Kept,
    pub specimen: Specimen,
    pub material: Material,
}

impl Clamps {
    pub fn wire(&self, config: &RigConfig) -> MountedWire {
        let wire = MountedWire::of_known_length(self.material.clone(), geometry(&self.specimen), config);
        MountedWire { zero_position_m: wire.zero_position_m.filter(|_| self.kept.is_mounted), ..wire }
    }

    pub fn mount(&self) -> Mount {
        Mount {
            specimen_id: self.specimen.id,
            specimen_name: self.specimen.name.clone(),
            diameter_m: self.specimen.diameter_m,
            length_m: self.specimen.length_m,
            material_id: self.specimen.material_id,
            material_name: self.material.name.clone(),
            finished: self.kept.is_mounted,
        }
    }
}

fn geometry(specimen: &Specimen) -> Geometry {
    Geometry { diameter_m: specimen.diameter_m, length_m: specimen.length_m }
}

/// A stored material version, or else `fallback`.
async fn material_or(store: &Store, id: Option<i64>, fallback: &Material) -> Result<Material> {
    match id {
        Some(id) => Ok(serde_json::from_value(store.material(id).await?.material)?),
        None => Ok(fallback.clone()),
    }
}

/// The wire in the clamps.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Mount {
    pub specimen_id: i64,
    pub specimen_name: String,
    pub diameter_m: f64,
    pub length_m: f64,
    /// Null while the twin uses the rig's own material.
    pub material_id: Option<i64>,
    pub material_name: String,
    /// False while a mounting is under way or was cut off. No run starts then.
    pub finished: bool,
}

/// What changes seldom or never while smarig runs.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Settings {
    pub version: String,
    pub sample_rate_hz: f64,
    pub ambient_k: f64,
    /// As in the rig file. The compliance in use is in the status's `calibration`.
    pub frame: Frame,
    pub limits: Limits,
    pub alarms: AlarmConfig,
    pub specimen: Specimen,
    /// The twin's material file.
    #[schema(value_type = Object)]
    pub material: Material,
    pub load_cell_calibration: Option<LoadCellCalibration>,
    /// The `/bench` routes work.
    pub built_in_bench: bool,
    pub free_disk_bytes: u64,
    /// What was found amiss with the stored set-up at the start.
    pub notices: Vec<String>,
}

impl Lab {
    pub async fn settings(&self) -> Result<Settings> {
        let (config, clamps) = (self.engine().config(), self.clamps());
        Ok(Settings {
            version: env!("CARGO_PKG_VERSION").into(),
            sample_rate_hz: config.sample_rate.0,
            ambient_k: config.ambient_temperature.0,
            frame: config.frame,
            limits: config.limits,
            alarms: config.alarms,
            specimen: self.store().specimen(clamps.specimen.id).await?,
            material: clamps.material,
            load_cell_calibration: self.load_cell_calibration().await?,
            built_in_bench: self.bench().is_some(),
            free_disk_bytes: self.free_disk().await?.0 as u64,
            notices: self.notices().to_vec(),
        })
    }

    /// A stored material version, or the rig's own material.
    pub async fn material(&self, id: Option<i64>) -> Result<Material> {
        material_or(self.store(), id, &self.0.rig_material).await
    }

    fn clamps(&self) -> Clamps {
        lock(&self.0.clamps).clone()
    }

    /// Stores a set-up, for a caller that holds the claim.
    async fn keep(&self, clamps: Clamps) -> Result<()> {
        self.store().set_rig_state(&self.0.world.set_up_key(), &clamps.kept).await?;
        self.show(clamps);
        Ok(())
    }

    fn show(&self, clamps: Clamps) {
        *lock(&self.0.clamps) = clamps;
        self.changed(Topic::Settings);
    }

    /// Stores a set-up and then gives it to the rig. If the rig refuses, the one before is stored again.
    async fn adopt<T>(
        &self,
        clamps: Clamps,
        tell_rig: impl Future<Output = Result<T, smarig_engine::Refusal>>,
    ) -> Result<T> {
        let before = self.clamps();
        self.keep(clamps).await?;
        let outcome = tell_rig.await;
        if outcome.is_err() {
            self.keep(before).await?;
        }
        Ok(outcome?)
    }
}
