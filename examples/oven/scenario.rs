//! The scenario file, in seconds, °C, W, J/K, kg and m².

use std::collections::HashSet;

use devs::input::{Error, Text};
use devs::prelude::*;
use serde::Deserialize;

use crate::kinds::{Composite, Plain};
use crate::rod;
use crate::stations::Travelling;
use crate::workpiece::Piece;

pub(crate) const ABSOLUTE_ZERO: f64 = -273.15;

#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub(crate) hall_temperature: f64,
    pub(crate) oven: OvenData,
    pub(crate) workpieces: Vec<PieceData>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OvenData {
    pub(crate) capacity: usize,
    pub(crate) heat_capacity: f64,
    pub(crate) power: f64,
    pub(crate) loss: f64,
    pub(crate) setpoint: f64,
    pub(crate) band: f64,
    pub(crate) temperature: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct PieceData {
    pub(crate) name: String,
    pub(crate) arrival: Time,
    pub(crate) temperature: f64,
    pub(crate) target: f64,
    /// k · area, in W/K.
    pub(crate) transfer: f64,
    pub(crate) kind: Kind,
}

/// Heat capacities are in J/K.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Plain { heat_capacity: f64 },
    Composite { shell: f64, core: f64, conductance: f64 },
}

impl PieceData {
    /// The live workpiece, ready to travel.
    pub(crate) fn build(&self) -> Travelling {
        let &Self { ref name, temperature, target, transfer, .. } = self;
        let lump = |heat_capacity| Plain { temperature, heat_capacity };
        match self.kind {
            Kind::Plain { heat_capacity } => {
                Detached::new(name, Piece::new(name, lump(heat_capacity), transfer, target))
            }
            Kind::Composite { shell, core, conductance } => {
                let body = Composite { shell: lump(shell), core: lump(core), conductance };
                Detached::new(name, Piece::new(name, body, transfer, target))
            }
        }
    }

    pub(crate) fn heat_capacity(&self) -> f64 {
        match self.kind {
            Kind::Plain { heat_capacity } => heat_capacity,
            Kind::Composite { shell, core, .. } => shell + core,
        }
    }

    /// A bound on the slowest time constant with which it follows its surroundings.
    pub(crate) fn time_constant(&self) -> f64 {
        let inside = match self.kind {
            Kind::Plain { .. } => 0.0,
            Kind::Composite { core, conductance, .. } => core / conductance,
        };
        self.heat_capacity() / self.transfer + inside
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    /// The version of the format, which is 1 unless it is given.
    format: Option<u32>,
    hall_temperature: f64,
    oven: OvenData,
    workpieces: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: String,
    arrival: Time,
    kind: KindName,
    temperature: f64,
    target: f64,
    k: f64,
    area: f64,
    mass: Option<f64>,
    specific_heat: Option<f64>,
    shell: Option<Material>,
    core: Option<Material>,
    conductance: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum KindName {
    Plain,
    Composite,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Material {
    mass: f64,
    specific_heat: f64,
}

impl Scenario {
    pub(crate) fn built_in() -> Result<Self, Error> {
        Self::read(&Text::new("built-in scenario", include_str!("../data/oven/scenario.json")))
    }

    pub(crate) fn read(text: &Text) -> Result<Self, Error> {
        let File { format, hall_temperature, oven, workpieces: entries } = text.json()?;
        let top = Fields { text, path: Vec::new() };
        top.demand("format", format.is_none_or(|format| format == 1), "only format 1 is known")?;
        top.temperature("hall_temperature", hall_temperature)?;
        oven.check(&top.inside("oven"))?;

        let (mut names, mut workpieces) = (HashSet::new(), Vec::new());
        for (index, entry) in entries.iter().enumerate() {
            let fields = top.inside("workpieces").inside(&index.to_string());
            fields.demand(
                "name",
                names.insert(&entry.name),
                "an earlier workpiece has this name",
            )?;
            workpieces.push(entry.check(&fields)?);
        }
        Ok(Self { hall_temperature, oven, workpieces })
    }
}

impl OvenData {
    fn check(&self, fields: &Fields) -> Result<(), Error> {
        fields.demand("capacity", self.capacity > 0, "must be at least 1")?;
        fields.positive("heat_capacity", self.heat_capacity)?;
        fields.demand("power", self.power >= 0.0, "must not be negative")?;
        fields.demand("loss", self.loss >= 0.0, "must not be negative")?;
        fields.temperature("setpoint", self.setpoint)?;
        fields.demand(
            "band",
            self.band > 0.0,
            "must be positive, or the rod switches without end",
        )?;
        fields.temperature("temperature", self.temperature)?;
        Ok(())
    }
}

impl Entry {
    fn check(&self, fields: &Fields) -> Result<PieceData, Error> {
        fields.demand("name", !self.name.trim().is_empty(), "must not be empty")?;
        fields.demand("name", self.name != rod::NAME, "this name belongs to a part of the oven")?;
        fields.demand("arrival", self.arrival.is_finite(), "must be finite")?;
        Ok(PieceData {
            name: self.name.clone(),
            arrival: self.arrival,
            temperature: fields.temperature("temperature", self.temperature)?,
            target: fields.temperature("target", self.target)?,
            transfer: fields.positive("k", self.k)? * fields.positive("area", self.area)?,
            kind: self.kind(fields)?,
        })
    }

    fn kind(&self, fields: &Fields) -> Result<Kind, Error> {
        let unused = |name, is_given: bool| {
            fields.demand(name, !is_given, "this kind of workpiece has no such field")
        };
        match self.kind {
            KindName::Plain => {
                unused("shell", self.shell.is_some())?;
                unused("core", self.core.is_some())?;
                unused("conductance", self.conductance.is_some())?;
                let mass = fields.given("mass", self.mass)?;
                let specific_heat = fields.given("specific_heat", self.specific_heat)?;
                Ok(Kind::Plain { heat_capacity: Material { mass, specific_heat }.check(fields)? })
            }
            KindName::Composite => {
                unused("mass", self.mass.is_some())?;
                unused("specific_heat", self.specific_heat.is_some())?;
                let conductance = fields.given("conductance", self.conductance)?;
                Ok(Kind::Composite {
                    shell: fields.given("shell", self.shell)?.check(&fields.inside("shell"))?,
                    core: fields.given("core", self.core)?.check(&fields.inside("core"))?,
                    conductance: fields.positive("conductance", conductance)?,
                })
            }
        }
    }
}

impl Material {
    /// Returns the heat capacity.
    fn check(self, fields: &Fields) -> Result<f64, Error> {
        Ok(fields.positive("mass", self.mass)?
            * fields.positive("specific_heat", self.specific_heat)?)
    }
}

/// One object of the file, for errors that name a field and its line.
struct Fields<'a> {
    text: &'a Text,
    path: Vec<String>,
}

impl Fields<'_> {
    fn inside(&self, name: &str) -> Self {
        Self { text: self.text, path: [&self.path[..], &[name.to_owned()]].concat() }
    }

    fn demand(&self, name: &str, holds: bool, message: &str) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.text.error_at(&self.inside(name).path, message)) }
    }

    fn given<T>(&self, name: &str, value: Option<T>) -> Result<T, Error> {
        value
            .ok_or_else(|| self.text.error_at(&self.path, format!("the field {name:?} is missing")))
    }

    fn positive(&self, name: &str, value: f64) -> Result<f64, Error> {
        self.demand(name, value > 0.0, "must be positive").map(|()| value)
    }

    fn temperature(&self, name: &str, value: f64) -> Result<f64, Error> {
        self.demand(name, value >= ABSOLUTE_ZERO, "is below absolute zero").map(|()| value)
    }
}
