//! Generalised DEVS, after Giambiasi: an event carries a [`Polynomial`] that holds until the next one.
//!
//! A curve that is made of polynomials takes one event for each corner, and its sums, integrals and
//! crossings are computed with no solver. The models here are ordinary atomics, except for the two
//! bridges to and from a [`Signal`](crate::Signal). An input is zero until its first event.
//!
//! ```
//! use devs_core::{Network, Simulation, Time};
//! use devs_hybrid::gdevs::{Crossing, Curve, Integrator, Threshold};
//!
//! let mut tank = Network::new("tank");
//! let full = tank.output("full");
//! let flow = tank.add("flow", Curve::through([(0, 0.0), (10, 5.0)]));
//! let volume = tank.add("volume", Integrator::new(0.0));
//! let float = tank.add("float", Threshold::new(9.0));
//! tank.connect(flow.output, volume.input);
//! tank.connect(volume.output, float.input);
//! tank.connect(float.crossed, full);
//!
//! let mut sim = Simulation::new(tank)?;
//! let full = sim.record(full)?;
//! sim.run()?;
//! assert_eq!(sim.recorded(full), [(Time::new(6), Crossing::Rising)]); // t² / 4 = 9
//! # Ok::<(), devs_core::Error>(())
//! ```

mod arithmetic;
mod bridges;
mod curve;
mod integrator;
mod polynomial;
mod segment;
mod threshold;

pub use arithmetic::{Gain, Sum};
pub use bridges::{FromSignal, ToSignal};
pub use curve::Curve;
pub use integrator::Integrator;
pub use polynomial::Polynomial;
pub use threshold::{Crossing, Threshold};
