use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use smarig_input::{InputError, Power, Strain, StrainRate};
use utoipa::ToSchema;

use crate::limits::{self, MAX_EXPERIMENTS};
use crate::{Protocol, Retention, Step};

/// A grid of tensile tests. Each point is one run: a reset, then a triangle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Campaign {
    pub name: String,
    pub grid: Grid,
    /// In each run.
    pub cycles: u32,
    #[serde(default)]
    pub order: Order,
    /// The same seed gives the same random order.
    #[serde(default)]
    pub seed: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reset_power: Option<Power>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tags: Vec<PointTag>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub keep: Option<Retention>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    pub peak_strain: Vec<Strain>,
    pub strain_rate: Vec<StrainRate>,
    pub power: Vec<Power>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// By strain, then power, then rate, each as listed.
    #[default]
    Given,
    Random,
}

/// Tags the runs whose point is in all the lists given. A list left out takes any value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PointTag {
    pub name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub peak_strain: Vec<Strain>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub strain_rate: Vec<StrainRate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub power: Vec<Power>,
}

/// One point of a campaign.
#[derive(Debug, Clone, PartialEq)]
pub struct Experiment {
    /// Its row in the campaign's table, from 0, whatever the order of running.
    pub point: usize,
    pub peak_strain: Strain,
    pub strain_rate: StrainRate,
    pub power: Power,
    pub protocol: Protocol,
}

impl Experiment {
    /// A fault in this experiment's protocol, as a fault of the campaign that names the point.
    pub fn blame(&self, error: &InputError) -> InputError {
        InputError::new("grid", format!("the point {}: {}", self.protocol.name, error.message))
    }
}

impl Campaign {
    pub fn validate(&self) -> Result<(), InputError> {
        self.experiments().map(drop)
    }

    /// Every point, in the order of running. One bad point refuses the campaign.
    pub fn experiments(&self) -> Result<Vec<Experiment>, InputError> {
        self.validate_settings()?;
        let mut experiments = Vec::new();
        for &peak_strain in &self.grid.peak_strain {
            for &power in &self.grid.power {
                for &strain_rate in &self.grid.strain_rate {
                    let experiment = self.experiment(experiments.len(), peak_strain, strain_rate, power);
                    experiment.protocol.validate().map_err(|error| experiment.blame(&error))?;
                    experiments.push(experiment);
                }
            }
        }
        if self.order == Order::Random {
            // Random keys from a fixed cipher: a library's shuffle may change between its releases.
            let mut random = ChaCha8Rng::seed_from_u64(self.seed.into());
            let keys: Vec<u64> = experiments.iter().map(|_| random.next_u64()).collect();
            experiments.sort_by_key(|experiment| keys[experiment.point]);
        }
        Ok(experiments)
    }

    fn validate_settings(&self) -> Result<(), InputError> {
        let Grid { peak_strain, strain_rate, power } = &self.grid;
        limits::name("name", &self.name)?;
        limits::cycles("cycles", self.cycles)?;
        limits::optional("reset_power", &self.reset_power, limits::power)?;
        limits::each("grid.peak_strain", peak_strain, MAX_EXPERIMENTS, limits::strain)?;
        limits::each("grid.strain_rate", strain_rate, MAX_EXPERIMENTS, limits::strain_rate)?;
        limits::each("grid.power", power, MAX_EXPERIMENTS, limits::power)?;
        let points = peak_strain.len() * strain_rate.len() * power.len();
        if points > MAX_EXPERIMENTS {
            return Err(InputError::new(
                "grid",
                format!("expected at most {MAX_EXPERIMENTS} points, found {points}"),
            ));
        }
        if let Some(keep) = &self.keep {
            keep.validate().map_err(|error| error.within("keep"))?;
        }
        limits::count("tags", self.tags.len(), 0, limits::MAX_TAGS)?;
        self.tags.iter().enumerate().try_for_each(|(index, tag)| {
            limits::name("name", &tag.name)
                .and_then(|()| all_in_grid("peak_strain", &tag.peak_strain, peak_strain, |strain| strain.0))
                .and_then(|()| all_in_grid("strain_rate", &tag.strain_rate, strain_rate, |rate| rate.0))
                .and_then(|()| all_in_grid("power", &tag.power, power, |power| power.0))
                .map_err(|error| error.within(&format!("tags[{index}]")))
        })
    }

    fn experiment(
        &self,
        point: usize,
        peak_strain: Strain,
        strain_rate: StrainRate,
        power: Power,
    ) -> Experiment {
        let cycles = self.cycles;
        let steps = vec![
            Step::Reset { power: self.reset_power },
            Step::Triangle {
                peak_strain,
                strain_rate,
                power,
                cycles,
                base_strain: None,
                settle: None,
                until: None,
            },
        ];
        let mut tags: Vec<String> = (self.tags.iter())
            .filter(|tag| {
                takes(&tag.peak_strain, &peak_strain, |strain| strain.0)
                    && takes(&tag.strain_rate, &strain_rate, |rate| rate.0)
                    && takes(&tag.power, &power, |power| power.0)
            })
            .map(|tag| tag.name.clone())
            .collect();
        tags.sort();
        tags.dedup();
        let name = format!("{peak_strain} at {strain_rate} and {power}");
        let protocol = Protocol { tags, keep: self.keep, ..Protocol::new(name, steps) };
        Experiment { point, peak_strain, strain_rate, power, protocol }
    }
}

/// Equal but for rounding, since "0.5 %/s" and "5e-3 /s" need not be the same double.
fn takes<T>(list: &[T], value: &T, si: fn(&T) -> f64) -> bool {
    list.is_empty() || list.iter().any(|listed| (si(listed) - si(value)).abs() <= 1e-9 * si(value).abs())
}

fn all_in_grid<T: std::fmt::Display>(
    field: &str,
    list: &[T],
    grid: &[T],
    si: fn(&T) -> f64,
) -> Result<(), InputError> {
    limits::count(field, list.len(), 0, MAX_EXPERIMENTS)?;
    match list.iter().position(|value| !takes(grid, value, si)) {
        Some(index) => {
            Err(InputError::new(format!("{field}[{index}]"), format!("{} is not in the grid", list[index])))
        }
        None => Ok(()),
    }
}
