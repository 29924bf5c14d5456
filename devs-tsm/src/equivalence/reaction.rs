//! All that a model does in one instant.

use super::effort::{Effort, Exhausted};
use super::witness::Response;
use crate::names::strings;
use crate::network::{Effect, Flat, Slot};

#[derive(Default)]
pub(super) struct Reaction<'a> {
    outputs: Vec<&'a str>,
    /// In a zero-time loop, the position from which the outputs repeat for ever.
    repeats_from: Option<usize>,
    pub(super) ignored: bool,
}

impl<'a> Reaction<'a> {
    /// Applies the input, if there is one, and then every internal event that is due.
    pub(super) fn of(
        flat: &Flat<'a>,
        slots: &mut [Slot],
        input: Option<&str>,
        effort: &mut Effort,
    ) -> Result<Self, Exhausted> {
        let mut reaction = Self::default();
        if let Some(input) = input {
            let input = flat.top.input_names().get(input);
            reaction.ignored = input.is_none_or(|input| flat.receive(slots, input).ignored);
        }
        // Brent's method finds a loop: compare with the state after the last power of two steps.
        let (mut steps, mut landmark, mut outputs_then) = (0_usize, Vec::new(), 0);
        while let Some(Effect { output, ignored, .. }) = flat.fire(slots) {
            effort.spend(slots.len() + Effort::STEP / 10)?;
            // For both sides' lists, as they grow, and their copies in a witness.
            effort.afford(reaction.outputs.len() * 8 * size_of::<&str>())?;
            reaction.outputs.extend(output);
            reaction.ignored |= ignored;
            if landmark == slots {
                reaction.repeats_from = Some(outputs_then);
                break;
            }
            steps += 1;
            if steps.is_power_of_two() {
                (landmark, outputs_then) = (slots.to_vec(), reaction.outputs.len());
            }
        }
        Ok(reaction)
    }

    pub(super) fn loops(&self) -> bool {
        self.repeats_from.is_some()
    }

    fn stream(&self) -> impl Iterator<Item = &&'a str> {
        let repeated = &self.outputs[self.repeats_from.unwrap_or(self.outputs.len())..];
        self.outputs.iter().chain(repeated.iter().cycle())
    }

    /// Two streams that repeat are equal if they agree for as long as both take to come round.
    pub(super) fn looks_like(&self, other: &Self) -> bool {
        let length = self.outputs.len() + other.outputs.len();
        self.loops() == other.loops() && self.stream().take(length).eq(other.stream().take(length))
    }

    pub(super) fn response(&self) -> Response {
        Response { outputs: strings(&self.outputs), loops: self.loops(), ignores: self.ignored }
    }
}
