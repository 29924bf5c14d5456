//! Two-level factorials, full and fractional.

mod generators;
mod smallest;

use std::fmt;
use std::sync::Arc;

use devs_experiment::Experiment;

use crate::aliasing::{Aliasing, Column, MOST_BASIC};
use crate::error::{Error, Result, require};
use crate::factors::Factors;
use crate::point::{self, Point};
use crate::term;
use crate::text::on_one_line;

/// A design that runs each factor at the two ends of its range.
///
/// It prints its size, its resolution, its generators, and the aliases among main effects and
/// interactions of two factors.
///
/// ```
/// use devs_design::Factors;
///
/// let factors = ["a", "b", "c", "d"].iter().fold(Factors::new(), |all, &name| all.integer(name, 0..=1));
/// let half = factors.fraction(["d = a*b*c"])?;
/// assert_eq!((half.designs(), half.resolution()), (8, Some(4)));
/// assert_eq!(half.aliases("a*b", 2)?, ["c*d"]);
/// # Ok::<(), devs_design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Factorial {
    factors: Factors,
    names: Arc<[String]>,
    aliasing: Aliasing,
}

impl Factors {
    /// All 2ᵏ combinations of low and high, for up to 16 factors. The first factor changes fastest.
    pub fn full_factorial(&self) -> Result<Factorial> {
        self.fraction([""; 0])
    }

    /// The fraction in which each generator makes one factor the product of others.
    ///
    /// Write one with the factors' names, as `"speed = -load*size*crew"`, or with the textbooks'
    /// letters, as `"D = -ABC"`. The letters count the factors from A, and skip I. If every name is
    /// a single letter, letters are names.
    pub fn fraction(
        &self,
        generators: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Factorial> {
        let names = self.checked_names()?;
        let generators: Vec<String> = generators.into_iter().map(|g| g.as_ref().into()).collect();
        let aliasing = generators::read(&names, &generators)?;
        Ok(Factorial { factors: self.clone(), names, aliasing })
    }

    /// The smallest fraction of at least this resolution, which is the full factorial if no other is.
    ///
    /// At 3, no main effect is aliased with another; at 4, nor with an interaction of two factors;
    /// at 5, those interactions are clear of each other too. At resolution 5 with more than 32
    /// factors, at 6 with more than 33, and at higher ones with more than 20, a smaller one may exist.
    pub fn fraction_of_resolution(&self, resolution: usize) -> Result<Factorial> {
        let names = self.checked_names()?;
        require!(resolution >= 3, "the resolution must be at least 3, but it is {resolution}");
        let (basic, columns) = smallest::fraction(names.len(), resolution).ok_or_else(|| {
            Error::Invalid(format!(
                "{} factors at resolution {resolution} take more than the limit of {} designs",
                names.len(),
                1 << MOST_BASIC
            ))
        })?;
        let aliasing = Aliasing { columns: columns.into_iter().map(Column::of).collect(), basic };
        Ok(Factorial { factors: self.clone(), names, aliasing })
    }
}

impl Factorial {
    /// The experiment that runs these designs, in standard order.
    pub fn plan(&self) -> Experiment<Point> {
        let ranges: Vec<_> = self.factors.all.iter().map(|f| [f.low, f.high]).collect();
        point::plan(&self.names, &self.rows(&ranges))
    }

    /// The levels in each run, from a low and a high level for each factor.
    pub(super) fn rows(&self, ends: &[[f64; 2]]) -> Vec<Vec<f64>> {
        let columns = self.aliasing.columns.iter().zip(ends);
        let row =
            |run| columns.clone().map(|(c, ends)| ends[usize::from(c.is_high(run))]).collect();
        (0..self.designs()).map(row).collect()
    }

    /// The number of designs, each of which the plan replicates.
    #[doc(alias = "runs")]
    pub fn designs(&self) -> usize {
        self.aliasing.runs()
    }

    /// The length of the shortest defining word. A full factorial has none.
    pub fn resolution(&self) -> Option<usize> {
        self.aliasing.resolution()
    }

    /// Generators from which [`Factors::fraction`] makes this design.
    pub fn generators(&self) -> Vec<String> {
        let columns = &self.aliasing.columns;
        let is_basic = |column: &Column| column.bits.is_power_of_two();
        let generator = |(name, column): (&String, &Column)| {
            let parts = |&f: &usize| is_basic(&columns[f]) && columns[f].bits & column.bits != 0;
            let word: Vec<_> = (0..columns.len()).filter(parts).collect();
            let sign = if column.negative { "-" } else { "" };
            format!("{name} = {sign}{}", term::name(&self.names, &word))
        };
        self.names.iter().zip(columns).filter(|(_, c)| !is_basic(c)).map(generator).collect()
    }

    /// The products of up to `order` factors that this design cannot tell from `term`, such as `"a"`
    /// or `"a*b"`. One that has the opposite sign starts with a minus.
    pub fn aliases(&self, term: &str, order: usize) -> Result<Vec<String>> {
        self.aliases_of(&term::parse(&self.names, term)?, order)
    }

    /// The products of up to `order` factors that are constant in this design.
    pub fn defining_words(&self, order: usize) -> Result<Vec<String>> {
        self.aliases_of(&[], order)
    }

    fn aliases_of(&self, term: &[usize], order: usize) -> Result<Vec<String>> {
        let chains = self.aliasing.chains(order).ok_or_else(|| {
            Error::Invalid(format!(
                "over a million terms have up to {order} factors; ask for fewer"
            ))
        })?;
        Ok(self.aliasing.aliases(&self.names, term, &chains[self.aliasing.column(term).bits]))
    }
}

impl fmt::Display for Factorial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (factors, designs) = (self.names.len(), self.designs());
        let Some(resolution) = self.resolution() else {
            return write!(f, "Full factorial 2^{factors}: {designs} designs, with no aliases.");
        };
        let made = factors - self.aliasing.basic;
        write!(f, "Fraction 2^({factors}-{made}) of resolution {resolution}: {designs} designs.")?;
        write!(f, "\nGenerators:")?;
        for generator in self.generators() {
            write!(f, "\n  {}", on_one_line(&generator))?;
        }
        let mut chains = self.aliasing.chains(2).unwrap_or_default();
        chains.retain(|chain| chain.len() > 1);
        chains.sort_by_key(|chain| (chain[0].len(), chain[0].clone()));
        write!(
            f,
            "\nAliases of up to two factors:{}",
            if chains.is_empty() { " none." } else { "" }
        )?;
        for chain in &chains {
            let others = self.aliasing.aliases(&self.names, &chain[0], chain).join(" = ");
            let line = format!("{} = {others}", term::name(&self.names, &chain[0]));
            write!(f, "\n  {}", on_one_line(&line))?;
        }
        Ok(())
    }
}
