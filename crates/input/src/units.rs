//! The quantity types. Each holds an SI value, is written as a bare SI number and is read from either form.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Type};
use utoipa::openapi::{RefOr, Schema};

use crate::{Dimension, InputError};

macro_rules! quantities {
    ($($type:ident, $name:literal, $example:literal, $units:expr;)*) => {$(
        #[doc = concat!("Holds ", $name, " in SI units; written like `\"", $example, "\"`.")]
        #[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize)]
        pub struct $type(pub f64);

        impl $type {
            pub const DIMENSION: Dimension = Dimension { name: $name, example: $example, units: &$units };

            /// The SI value, or an error on `field` if it is outside `low..=high` (in SI).
            pub fn within(self, field: &str, low: f64, high: f64) -> Result<f64, InputError> {
                if (low..=high).contains(&self.0) {
                    return Ok(self.0);
                }
                let message = format!("expected {} to {}, found {self}", Self(low), Self(high));
                Err(InputError::new(field, message))
            }
        }

        impl FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                Self::DIMENSION.parse(text).map(Self)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Self::DIMENSION.show(self.0, f)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                source.deserialize_any(&Self::DIMENSION).map(Self)
            }
        }

        impl utoipa::PartialSchema for $type {
            fn schema() -> RefOr<Schema> {
                schema_of(&Self::DIMENSION)
            }
        }

        impl utoipa::ToSchema for $type {}
    )*};
}

fn schema_of(dimension: &Dimension) -> RefOr<Schema> {
    let Dimension { name, example, .. } = dimension;
    OneOfBuilder::new()
        .item(ObjectBuilder::new().schema_type(Type::Number))
        .item(ObjectBuilder::new().schema_type(Type::String))
        .description(Some(format!("A bare SI number, or {name} with its unit, such as \"{example}\".")))
        .into()
}

const STANDARD_GRAVITY_M_PER_S2: f64 = 9.80665;
const POUND_KG: f64 = 0.453_592_37;

quantities! {
    Strain, "a strain", "4.5 %", [("%", 1e-2), ("‰", 1e-3), ("mm/mm", 1.0), ("m/m", 1.0), ("µm/m", 1e-6)];
    Ratio, "a ratio", "2 %", [("%", 1e-2)];
    StrainRate, "a strain rate", "5e-3 /s", [("/s", 1.0), ("%/s", 1e-2), ("/min", 1.0 / 60.0), ("%/min", 1.0 / 6000.0)];
    Length, "a length", "100 mm", [("mm", 1e-3), ("m", 1.0), ("cm", 1e-2), ("µm", 1e-6), ("nm", 1e-9), ("in", 0.0254)];
    Area, "an area", "0.5 mm²", [("mm²", 1e-6), ("m²", 1.0), ("cm²", 1e-4), ("µm²", 1e-12), ("in²", 0.0254 * 0.0254)];
    Velocity, "a speed", "0.5 mm/s", [("mm/s", 1e-3), ("m/s", 1.0), ("µm/s", 1e-6), ("mm/min", 1.0 / 60_000.0)];
    Acceleration, "an acceleration", "50 mm/s²", [("mm/s²", 1e-3), ("m/s²", 1.0)];
    Force, "a force", "0.8 N", [
        ("N", 1.0), ("mN", 1e-3), ("kN", 1e3), ("gf", STANDARD_GRAVITY_M_PER_S2 / 1e3),
        ("kgf", STANDARD_GRAVITY_M_PER_S2), ("lbf", POUND_KG * STANDARD_GRAVITY_M_PER_S2)
    ];
    Mass, "a mass", "50 g", [("g", 1e-3), ("kg", 1.0), ("mg", 1e-6), ("lb", POUND_KG)];
    Stress, "a stress", "200 MPa", [("MPa", 1e6), ("Pa", 1.0), ("kPa", 1e3), ("GPa", 1e9), ("N/mm²", 1e6)];
    Stiffness, "a stiffness", "100 N/m", [("N/m", 1.0), ("N/mm", 1e3)];
    Damping, "a damping coefficient", "2 N·s/m", [("N·s/m", 1.0), ("N·s/mm", 1e3), ("kg/s", 1.0)];
    Compliance, "a compliance", "5 µm/N", [("µm/N", 1e-6), ("mm/N", 1e-3), ("m/N", 1.0)];
    Power, "a power", "310 mW", [("mW", 1e-3), ("W", 1.0), ("µW", 1e-6)];
    Current, "a current", "150 mA", [("mA", 1e-3), ("A", 1.0), ("µA", 1e-6)];
    Voltage, "a voltage", "5 V", [("V", 1.0), ("mV", 1e-3)];
    Resistance, "a resistance", "20 Ω", [("Ω", 1.0), ("mΩ", 1e-3), ("kΩ", 1e3)];
    Temperature, "a temperature", "25 °C", [("K", 1.0), ("°C", 1.0), ("°F", 5.0 / 9.0)];
    StressPerKelvin, "a stress per kelvin", "7 MPa/K", [("MPa/K", 1e6), ("Pa/K", 1.0), ("kPa/K", 1e3)];
    PerKelvin, "a temperature coefficient", "1.4e-3 /K", [("/K", 1.0), ("%/K", 1e-2), ("ppm/K", 1e-6)];
    Density, "a density", "6500 kg/m³", [("kg/m³", 1.0), ("g/cm³", 1e3)];
    SpecificHeat, "a specific heat", "450 J/(kg·K)", [("J/(kg·K)", 1.0), ("J/(g·K)", 1e3), ("kJ/(kg·K)", 1e3)];
    LatentHeat, "a latent heat", "22 kJ/kg", [("kJ/kg", 1e3), ("J/kg", 1.0), ("J/g", 1e3)];
    HeatTransfer, "a heat transfer coefficient", "235 W/(m²·K)", [("W/(m²·K)", 1.0)];
    Resistivity, "a resistivity", "0.8 µΩ·m", [("µΩ·m", 1e-6), ("Ω·m", 1.0), ("µΩ·cm", 1e-8)];
    Volume, "a volume", "50000 nm³", [("nm³", 1e-27), ("µm³", 1e-18), ("mm³", 1e-9), ("m³", 1.0)];
    Time, "a duration", "2 s", [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("min", 60.0), ("h", 3600.0)];
    Frequency, "a rate", "100 Hz", [("Hz", 1.0), ("kHz", 1e3), ("/s", 1.0)];
    DataSize, "a size", "200 MB", [("MB", 1e6), ("B", 1.0), ("kB", 1e3), ("GB", 1e9), ("MiB", 1_048_576.0), ("GiB", 1_073_741_824.0)];
}
