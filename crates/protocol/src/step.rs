use serde::{Deserialize, Serialize};
use smarig_input::{Force, InputError, Power, Ratio, Strain, StrainRate, Stress, Time, tagged_enum};
use utoipa::ToSchema;
use utoipa::openapi::{ArrayBuilder, Ref, RefOr, Schema};

use crate::limits::{self, optional};

tagged_enum! {
    tag = "kind";
    /// One step of a protocol. Where `power` is optional and left out, the power of the step before goes on.
    #[derive(Debug, Clone, PartialEq, ToSchema)]
    pub enum Step {
        /// Returns the wire to austenite: back to zero strain, heat, one small stretch.
        Reset {
            /// By default 500 mW for a wire of 75 µm by 100 mm, and in proportion to the surface for others.
            #[serde(default, skip_serializing_if = "Option::is_none")]
            power: Option<Power>,
        },
        /// Stays at the present strain.
        Hold {
            duration: Time,
            #[serde(default, skip_serializing_if = "Option::is_none")]
            power: Option<Power>,
        },
        /// Goes to a strain.
        Ramp {
            strain: Strain,
            strain_rate: StrainRate,
            #[serde(default, skip_serializing_if = "Option::is_none")]
            power: Option<Power>,
        },
        /// Goes to the base strain, lets the power settle, then cycles to the peak and back.
        Triangle {
            peak_strain: Strain,
            strain_rate: StrainRate,
            power: Power,
            /// With `until`, the most that are run.
            cycles: u32,
            /// Zero by default.
            #[serde(default, skip_serializing_if = "Option::is_none")]
            base_strain: Option<Strain>,
            /// By default, long enough for the wire's temperature to settle.
            #[serde(default, skip_serializing_if = "Option::is_none")]
            settle: Option<Time>,
            #[serde(default, skip_serializing_if = "Option::is_none")]
            until: Option<Convergence>,
        },
        /// Lets the power settle, then visits each strain in turn. Counts as one cycle.
        TurningPoints {
            strains: Vec<Strain>,
            strain_rate: StrainRate,
            power: Power,
            #[serde(default, skip_serializing_if = "Option::is_none")]
            settle: Option<Time>,
        },
        /// Changes the power evenly, from the present one, at fixed strain.
        PowerRamp { power: Power, duration: Time },
        /// The actuator test: holds a load while the power goes from low to high and back. Give `force` or `stress`.
        ConstantForce {
            #[serde(default, skip_serializing_if = "Option::is_none")]
            force: Option<Force>,
            #[serde(default, skip_serializing_if = "Option::is_none")]
            stress: Option<Stress>,
            low_power: Power,
            high_power: Power,
            /// Of one cycle: heating and cooling together.
            period: Time,
            cycles: u32,
            #[serde(default, skip_serializing_if = "Option::is_none")]
            until: Option<Convergence>,
        },
        Repeat { count: u32, steps: Steps },
    }
}

/// The steps inside a repeat block.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Steps(pub Vec<Step>);

// By hand, since the derive would follow the recursion for ever.
impl utoipa::PartialSchema for Steps {
    fn schema() -> RefOr<Schema> {
        ArrayBuilder::new().items(Ref::from_schema_name("Step")).into()
    }
}

impl ToSchema for Steps {}

/// Ends a cycling step once each metric has stayed within `tolerance` for `cycles` cycles in a row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Convergence {
    pub metrics: Vec<Metric>,
    /// Largest minus smallest value, over the mean. Residual strain is taken over the peak strain instead.
    pub tolerance: Ratio,
    pub cycles: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    PeakStress,
    ResidualStrain,
    LoadingPlateau,
    UnloadingPlateau,
    DissipatedEnergy,
    ResistanceRange,
    Stroke,
}

/// How much a list of steps holds. Floating point, since nested repeats overflow any integer.
#[derive(Default)]
pub(crate) struct Size {
    pub written_steps: usize,
    pub segments: f64,
    pub cycles: f64,
}

pub(crate) fn validate_steps(steps: &[Step], depth: usize) -> Result<Size, InputError> {
    if !(1..=limits::MAX_STEPS).contains(&steps.len()) {
        let message = format!("expected 1 to {} steps, found {}", limits::MAX_STEPS, steps.len());
        return Err(InputError::new("steps", message));
    }
    let mut total = Size::default();
    for (index, step) in steps.iter().enumerate() {
        let size = step.validate(depth).map_err(|error| error.within(&format!("steps[{index}]")))?;
        total.written_steps += 1 + size.written_steps;
        total.segments += size.segments;
        total.cycles += size.cycles;
    }
    Ok(total)
}

impl Step {
    fn validate(&self, depth: usize) -> Result<Size, InputError> {
        let (segments, cycles) = match self {
            Self::Reset { power } => {
                optional("power", power, limits::power)?;
                (4.0, 0.0)
            }
            Self::Hold { duration, power } => {
                limits::duration("duration", *duration)?;
                optional("power", power, limits::power)?;
                (1.0, 0.0)
            }
            Self::Ramp { strain, strain_rate, power } => {
                limits::strain("strain", *strain)?;
                limits::strain_rate("strain_rate", *strain_rate)?;
                optional("power", power, limits::power)?;
                (1.0, 0.0)
            }
            Self::Triangle { peak_strain, strain_rate, power, cycles, base_strain, settle, until } => {
                limits::strain("peak_strain", *peak_strain)?;
                optional("base_strain", base_strain, limits::strain)?;
                let base = base_strain.unwrap_or_default();
                if *peak_strain <= base {
                    let message =
                        format!("expected more than the base strain of {base}, found {peak_strain}");
                    return Err(InputError::new("peak_strain", message));
                }
                limits::strain_rate("strain_rate", *strain_rate)?;
                limits::power("power", *power)?;
                optional("settle", settle, limits::duration)?;
                validate_cycling(*cycles, until.as_ref(), |metric| metric != Metric::Stroke)?
            }
            Self::TurningPoints { strains, strain_rate, power, settle } => {
                limits::each("strains", strains, limits::MAX_TURNING_POINTS, limits::strain)?;
                limits::strain_rate("strain_rate", *strain_rate)?;
                limits::power("power", *power)?;
                optional("settle", settle, limits::duration)?;
                (strains.len() as f64, 1.0)
            }
            Self::PowerRamp { power, duration } => {
                limits::power("power", *power)?;
                limits::duration("duration", *duration)?;
                (1.0, 0.0)
            }
            Self::ConstantForce { force, stress, low_power, high_power, period, cycles, until } => {
                match (force, stress) {
                    (Some(force), None) => force.within("force", 1e-3, 1e5)?,
                    (None, Some(stress)) => stress.within("stress", 1e6, 3e9)?,
                    _ => {
                        return Err(InputError::new("force", "expected exactly one of `force` and `stress`"));
                    }
                };
                let low_w = limits::power("low_power", *low_power)?;
                if limits::power("high_power", *high_power)? < low_w {
                    let message =
                        format!("expected at least the low power of {low_power}, found {high_power}");
                    return Err(InputError::new("high_power", message));
                }
                period.within("period", 1.0, 86_400.0)?;
                let defined = |metric| matches!(metric, Metric::Stroke | Metric::ResistanceRange);
                validate_cycling(*cycles, until.as_ref(), defined)?
            }
            Self::Repeat { count, steps } => {
                limits::cycles("count", *count)?;
                if depth == limits::MAX_NESTING {
                    return Err(InputError::new("", format!("repeat blocks nest at most {depth} deep")));
                }
                let inner = validate_steps(&steps.0, depth + 1)?;
                let count = f64::from(*count);
                return Ok(Size { segments: inner.segments * count, cycles: inner.cycles * count, ..inner });
            }
        };
        Ok(Size { written_steps: 0, segments, cycles })
    }
}

/// Gives the segments and cycles of a step that goes there and back `cycles` times.
fn validate_cycling(
    cycles: u32,
    until: Option<&Convergence>,
    defined: fn(Metric) -> bool,
) -> Result<(f64, f64), InputError> {
    limits::cycles("cycles", cycles)?;
    if let Some(until) = until {
        limits::count("until.cycles", until.cycles as usize, 2, 1000)?;
        until.tolerance.within("until.tolerance", 1e-6, 0.5)?;
        if !(1..=7).contains(&until.metrics.len()) {
            return Err(InputError::new("until.metrics", "expected 1 to 7 metrics"));
        }
        if let Some(index) = until.metrics.iter().position(|&metric| !defined(metric)) {
            return Err(InputError::new(
                format!("until.metrics[{index}]"),
                "this kind of step has no such metric",
            ));
        }
    }
    Ok((2.0 * f64::from(cycles), f64::from(cycles)))
}
