//! An observer that keeps sampled values.

use std::collections::{BTreeMap, BTreeSet};

use devs_core::{BoxError, ComponentId, Event, Observer, Time};

/// Keeps the samples that [`Ode::sample_every`](crate::Ode::sample_every) asks for.
///
/// Attach it with [`Simulation::observe`](devs_core::Simulation::observe). A state is known by the
/// name that its model gives it, and a signal by its output port's. If a state has taken that name,
/// the signal is `name.out`.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    components: BTreeMap<ComponentId, Record>,
}

#[derive(Clone, Debug, Default)]
struct Record {
    paths: BTreeSet<String>,
    series: BTreeMap<String, Vec<(Time, f64)>>,
}

impl Samples {
    /// A collection with no samples yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The samples of one state or signal in order of time, or `None` if there is no such series.
    ///
    /// The path starts with the top model's name. For a component that has moved, any path at which
    /// it was sampled gives the whole journey.
    pub fn series(&self, path: &str, name: &str) -> Option<Vec<(Time, f64)>> {
        let records = self.components.values().filter(|record| record.paths.contains(path));
        let mut points: Vec<_> =
            records.filter_map(|record| record.series.get(name)).flatten().copied().collect();
        points.sort_by_key(|(time, _)| *time);
        Some(points).filter(|points| !points.is_empty())
    }

    /// Every path and name that [`series`](Self::series) knows.
    pub fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        self.components.values().flat_map(|Record { paths, series }| {
            paths.iter().flat_map(|path| series.keys().map(|name| (path.as_str(), name.as_str())))
        })
    }
}

impl Observer for Samples {
    fn event(&mut self, now: Time, event: &Event<'_>) -> Result<(), BoxError> {
        if let Event::Sample { component, name, value, .. } = *event {
            let record = self.components.entry(component.id()).or_default();
            record.paths.insert(component.path());
            record.series.entry(name.to_owned()).or_default().push((now, value));
        }
        Ok(())
    }
}
