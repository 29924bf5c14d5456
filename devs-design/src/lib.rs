//! Designs of experiments, metamodels and optimisation for DEVS models.
//!
//! | to | use |
//! |---|---|
//! | name what may vary, and plan the runs | [`Factors`], [`Factorial`] |
//! | learn which factors matter | [`Effects`] |
//! | fit a formula, and predict from it | [`Metamodel`], [`Terms`] |
//! | find the best setting within a budget of runs | [`Search`] |
//! | look at results in a browser | [`ResultsPage`] |

mod aliasing;
mod analysis;
mod error;
mod factors;
mod page;
mod plans;
mod point;
mod search;
mod term;
mod text;

pub use analysis::effects::{Effect, Effects, Lenth};
pub use analysis::metamodel::{
    Coefficient, LackOfFit, Metamodel, Outside, Prediction, Terms, Units,
};
pub use error::Error;
pub use factors::Factors;
pub use page::ResultsPage;
pub use plans::{Factorial, Star};
pub use point::Point;
pub use search::{Method, Optimum, Search};
