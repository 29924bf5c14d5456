//! Metamodels and predictions for people.

use std::fmt;

use super::{Coefficient, Metamodel, Prediction, Units};
use crate::text::{self, on_one_line, plus_minus};

impl fmt::Display for Metamodel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let data = &self.fit.data;
        let (measure, designs) = (on_one_line(&data.measure), data.cells.len());
        writeln!(f, "Model of {measure}, from {} runs of {designs} designs:", data.runs())?;
        let coded = match self.coefficients(Units::Coded, 0.95) {
            Ok(coded) => coded,
            Err(error) => return write!(f, "{error}"),
        };
        let natural = self.coefficients(Units::Natural, 0.95).unwrap_or_default();
        let mut rows = vec![["term", "coded", "p", "natural"].map(String::from).to_vec()];
        for position in 0..coded.len().max(natural.len()) {
            let (coded, natural) = (coded.get(position), natural.get(position));
            let interval = |c: &Coefficient| plus_minus(&c.interval);
            let cells = [
                coded.or(natural).map(|c| c.term.clone()),
                coded.map(interval),
                coded.map(|c| text::p_value(c.p_value)),
                natural.map(interval),
            ];
            rows.push(cells.map(Option::unwrap_or_default).to_vec());
        }
        text::table(f, &rows, 1..4)?;
        match data.by_replication {
            true => writeln!(
                f,
                "95% intervals, from fitting each of {} replications.",
                data.replications()
            )?,
            false => writeln!(f, "95% intervals, from the residuals.")?,
        }
        write!(f, "R² is {:.4}.", self.r_squared())?;
        match self.lack_of_fit() {
            Ok(test) => write!(f, " Lack of fit: {test}.")?,
            Err(_) => write!(f, " These runs are too few to test the fit.")?,
        }
        self.cautions().iter().try_for_each(|caution| write!(f, "\n{caution}"))
    }
}

impl fmt::Display for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.interval.fmt(f)?;
        self.outside.iter().try_for_each(|outside| write!(f, " (warning: {outside})"))
    }
}
