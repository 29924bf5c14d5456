//! The figures of all blocks in a run.

use std::fmt;

use devs_core::Simulation;
use devs_core::seam::{Exhibit, exhibit_of};

use crate::error::{Result, find};

/// The counts, waits, lengths and utilisation of every block as they stand now, at any depth.
///
/// It prints as a line for each block. Figures cover the time after the block's own warm-up.
///
/// ```
/// use devs_core::{Network, Simulation};
/// use devs_experiment::blocks::{Server, Source, summary};
///
/// let mut shop = Network::new("shop");
/// let orders = shop.add("orders", Source::new(2));
/// let lathe = shop.add("lathe", Server::new(1, 1));
/// shop.connect(orders.output, lathe.input);
/// let mut sim = Simulation::new(shop)?;
/// sim.run_until(10)?;
/// println!("{}", summary(&sim));
/// assert_eq!(summary(&sim).get("lathe", "served")?, 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn summary(simulation: &Simulation) -> Summary {
    let top = simulation.top();
    let blocks = top.descendants().filter_map(|component| {
        let Exhibit::Figures(model) = exhibit_of(component)? else { return None };
        let path = component.path();
        let name = path.get(top.name().len() + 1..).unwrap_or(&path).to_owned();
        Some((name, model.figures(simulation.now())))
    });
    Summary { blocks: blocks.collect() }
}

/// What [`summary`] gives. A block is named by its path below the top model.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    blocks: Vec<(String, Vec<(String, f64)>)>,
}

impl Summary {
    /// One figure, such as `("line", "mean wait")`. It is NaN if there was nothing to measure.
    ///
    /// # Errors
    ///
    /// If there is no such block or figure. The error lists those that there are.
    pub fn get(&self, block: &str, figure: &str) -> Result<f64> {
        let (_, figures) = &self.blocks[find("block", block, self.blocks.iter().map(|it| &*it.0))?];
        Ok(figures[find("figure", figure, figures.iter().map(|it| &*it.0))?].1)
    }

    /// Every block with each of its figures and the value of that.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str, f64)> {
        self.blocks.iter().flat_map(|(block, figures)| {
            figures.iter().map(move |(figure, value)| (&**block, &**figure, *value))
        })
    }
}

/// Whole numbers in full, and others to four significant digits.
fn brief(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "-".into(),
        size if size.fract() == 0.0 || size >= 1e3 => format!("{value:.0}"),
        size if size < 1e-4 => format!("{value:.3e}"),
        size => format!("{value:.*}", (3.0 - size.log10().floor()) as usize),
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.blocks.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let width = width.min(40);
        for (index, (name, figures)) in self.blocks.iter().enumerate() {
            let figures = figures.iter().map(|(name, value)| format!("{name} {}", brief(*value)));
            let start = if index == 0 { "" } else { "\n" };
            write!(f, "{start}{name:width$}  {}", figures.collect::<Vec<_>>().join(", "))?;
        }
        Ok(())
    }
}
