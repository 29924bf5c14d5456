//! The results page. All statistics are computed here, and the script in `page/` only draws them.

mod profiles;
mod surface;

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use devs_experiment::{Interval, Results, Tally};
use devs_output::Draft;
use devs_report::PageShell;
use serde::Serialize;

use self::profiles::Profiles;
use self::surface::Surface;
use crate::analysis::effects::{Effect, Effects};
use crate::analysis::observations::Observations;
use crate::error::{Error, Result, require};

const SHELL: PageShell = PageShell {
    style: include_str!("../page/results.css"),
    body: include_str!("../page/body.html"),
    script: concat!(
        include_str!("../page/chart.js"),
        include_str!("../page/designs.js"),
        include_str!("../page/effects.js"),
        include_str!("../page/surface.js"),
        include_str!("../page/main.js"),
    ),
};

const CONFIDENCE: f64 = 0.95;
const MOST_MEASURES: usize = 1000;
/// Designs times measures.
const MOST_ROWS: usize = 500_000;
/// The values that are drawn, in all and for one design.
const MOST_VALUES: usize = 500_000;
const MOST_VALUES_IN_ROW: usize = 201;
const MOST_EFFECTS: usize = 20;
/// The multiplications that all measures together may take for one kind of analysis.
const EFFORT: usize = 1_000_000_000;

/// An experiment's results as one HTML page that needs no network.
///
/// For each measure it shows the designs' intervals and replications, and as far as the plan allows,
/// the effects, the interactions and a fitted surface.
///
/// ```
/// use devs_design::ResultsPage;
/// use devs_experiment::Experiment;
///
/// let results = Experiment::sweep("load", [0.5, 0.7, 0.9])
///     .run(|load, streams| Ok([("wait", streams.get("noise").uniform() / (1.0 - load))]))?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("waits.html");
/// ResultsPage::new(&results).title("Waits by load").save(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a page does nothing until it is saved or written"]
pub struct ResultsPage<'a> {
    results: &'a Results,
    title: String,
}

#[derive(Serialize)]
struct Data<'a> {
    /// As text, since JavaScript would round it.
    seed: String,
    common: bool,
    designs: Vec<&'a str>,
    factors: Vec<&'a str>,
    /// By design. With one factor, a design's name says as much.
    levels: Option<Vec<&'a [String]>>,
    measures: Vec<Measure<'a>>,
}

#[derive(Default, Serialize)]
struct Measure<'a> {
    name: &'a str,
    rows: Vec<Row>,
    notices: Vec<String>,
    effects: Option<EffectsChart>,
    profiles: Option<Profiles>,
    surface: Option<Surface>,
}

#[derive(Serialize)]
struct Row {
    design: usize,
    count: usize,
    mean: f64,
    half: Option<f64>,
    /// In ascending order. Of many, these are evenly spaced quantiles from the least to the greatest.
    values: Vec<f64>,
}

#[derive(Serialize)]
struct EffectsChart {
    method: String,
    count: usize,
    margin: Option<f64>,
    rows: Vec<EffectRow>,
}

#[derive(Serialize)]
struct EffectRow {
    term: String,
    aliases: Vec<String>,
    mean: f64,
    half: Option<f64>,
    active: bool,
}

impl<'a> ResultsPage<'a> {
    /// The page of these results.
    pub fn new(results: &'a Results) -> Self {
        Self { results, title: "Results".into() }
    }

    /// Sets the heading, which is "Results" otherwise.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Writes the page to a file. An older file stays until the new one is complete.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let saved = Draft::create(path).and_then(|mut draft| {
            self.write(&mut draft)?;
            draft.commit()
        });
        saved.map_err(|e| io::Error::new(e.kind(), format!("cannot write {}: {e}", path.display())))
    }

    /// Writes the page.
    ///
    /// # Errors
    ///
    /// One of the kind `InvalidInput` refuses more than 127 factors, 1,000 measures, or 500,000
    /// designs times measures, before anything is written.
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        let data =
            self.data().map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        let mut out = BufWriter::new(writer);
        SHELL.open(&mut out, &self.title)?;
        out.write_all(PageShell::json(&data)?.as_bytes())?;
        SHELL.close(&mut out)
    }

    fn data(&self) -> Result<Data<'a>> {
        let results = self.results;
        let (designs, measures) = (results.designs().count(), results.measures().count());
        require!(
            measures <= MOST_MEASURES && designs * measures <= MOST_ROWS,
            "a page holds up to {MOST_MEASURES} measures and {MOST_ROWS} designs times measures, \
             but these results have {measures} measures of {designs} designs"
        );
        let mut quantiles = HashMap::new();
        let mut measure = |name| {
            let data = match Observations::read(results, name) {
                Err(Error::TooFewRuns(_)) => return Ok(Measure { name, ..Measure::default() }),
                data => data?,
            };
            let shown = (MOST_VALUES / (designs * measures)).clamp(5, MOST_VALUES_IN_ROW);
            let rows = rows(results.samples(name)?, shown, &mut quantiles)?;
            let mut measure = Measure { name, rows, ..Measure::default() };
            if let Err(error) = measure.analyse(&data, EFFORT / measures) {
                measure.notices.push(format!("The factors are not analysed: {error}."));
            }
            Ok(measure)
        };
        Ok(Data {
            seed: results.seed().to_string(),
            common: results.common_random_numbers(),
            designs: results.designs().collect(),
            factors: results.factors().collect(),
            levels: (results.factors().count() > 1).then(|| results.levels().collect()),
            measures: results.measures().map(&mut measure).collect::<Result<_>>()?,
        })
    }
}

/// `quantiles` keeps Student's t by the number of replications, since finding it is slow.
fn rows(
    samples: Vec<Vec<(u64, f64)>>,
    shown: usize,
    quantiles: &mut HashMap<usize, f64>,
) -> Result<Vec<Row>> {
    let samples = samples.into_iter().enumerate().filter(|(_, sample)| !sample.is_empty());
    let mut rows = Vec::new();
    for (design, sample) in samples {
        let mut values: Vec<_> = sample.into_iter().map(|(_, value)| value).collect();
        let count = values.len();
        if count > 1 && !quantiles.contains_key(&count) {
            let t = Interval::around(0.0, 1.0, (count - 1) as f64, CONFIDENCE)?.half_width();
            quantiles.insert(count, t);
        }
        // Each design is scaled alone, since another may be larger by more digits than there are.
        values.sort_by(f64::total_cmp);
        let unit = values[0].abs().max(values[count - 1].abs()).max(f64::MIN_POSITIVE);
        let tally: Tally = values.iter().map(|value| value / unit).collect();
        let half =
            quantiles.get(&count).map(|t| t * (tally.variance() / count as f64).sqrt() * unit);
        if count > shown {
            values = (0..shown)
                .map(|rank| values[(rank * (count - 1) + shown / 2 - 1) / (shown - 1)])
                .collect();
        }
        rows.push(Row { design, count, mean: tally.mean() * unit, half, values });
    }
    Ok(rows)
}

impl Measure<'_> {
    fn analyse(&mut self, data: &Observations, effort: usize) -> Result<()> {
        let varied = data.varied();
        // The chart of the designs says all about one factor with categories.
        if varied.len() < 2 && varied.iter().all(|&f| data.variables[f].numbers.is_none()) {
            return Ok(());
        }
        require!(data.cells.len() * varied.len().pow(2) <= effort, "the results are too large");
        data.require_matched()?;
        let effects = Effects::from_observations(data.clone()).ok();
        if let Some(effects) = &effects {
            self.effects = Some(EffectsChart::of(effects)?);
            self.notices.extend(effects.cautions());
        }
        let fit = surface::richest_fit(data, effort);
        self.profiles = Profiles::of(data, effects.as_ref(), fit.as_ref().ok())?;
        match fit {
            Ok(fit) => self.surface = Surface::of(&fit),
            Err(error) => self.notices.push(format!("No surface is fitted: {error}.")),
        }
        Ok(())
    }
}

impl EffectsChart {
    fn of(effects: &Effects) -> Result<Self> {
        let largest = effects.largest(MOST_EFFECTS, CONFIDENCE)?;
        let lenth = effects.lenth(CONFIDENCE).ok().filter(|_| largest[0].interval.is_none());
        let row = |effect: Effect| EffectRow {
            active: effect.stands_out(lenth.as_ref()),
            mean: effect.value,
            half: effect.interval.map(|interval| interval.half_width()),
            term: effect.term,
            aliases: effect.aliases,
        };
        Ok(Self {
            method: effects.method(),
            count: effects.count(),
            margin: lenth.map(|lenth| lenth.margin),
            rows: largest.into_iter().map(row).collect(),
        })
    }
}
