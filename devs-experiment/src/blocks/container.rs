//! A stock of a bulk quantity.

use std::collections::VecDeque;
use std::fmt;

use devs_core::{Atomic, Context, Inputs, IntoTime, Message, Outputs, Time, ports};
use serde::{Deserialize, Serialize};

use super::block::{Awaits, Block, Count, Figure, WaitingItem, exhibit, listed};
use super::{Job, Rule};
use crate::error::{Error, Result, require};
use crate::{Draws, Stream, Tally, TimeWeighted};

/// Amounts are exact decimals as times are, so that ten of 0.1 empty a stock of 1.
type Amount = Time;

/// A tank or an inventory: amounts are put in, and items take amounts out.
///
/// Items are served in order, each once the whole of its amount is there. A delivery likewise waits
/// until all of it fits. Amounts are decimals of 15 digits, from 0 to about 7.9e13.
#[derive(Clone, Serialize, Deserialize)]
#[doc(alias("tank", "inventory", "stock"))]
pub struct Container<T = Job, A = Draws> {
    amount: A,
    state: State<T>,
}

#[derive(Clone, Serialize, Deserialize)]
struct State<T> {
    stock: Amount,
    capacity: Amount,
    rejects: bool,
    /// The reorder point, and the position up to which to order.
    policy: Option<(Amount, Amount)>,
    /// The time between reviews, and the time to the next.
    reviews: Option<(Time, Time)>,
    /// What is ordered and has yet to be delivered.
    on_order: Amount,
    /// Deliveries that do not fit yet, and their sum.
    deliveries: VecDeque<Amount>,
    delivered: Amount,
    /// Items with their amounts and times of arrival, and the sum of those amounts.
    line: VecDeque<(T, Amount, Time)>,
    wanted: Amount,
    leaving: Vec<Leaving<T>>,
    has_started: bool,
    level: TimeWeighted,
    backlog: TimeWeighted,
    waits: Tally,
    orders: Tally,
    rejected: Count,
}

#[derive(Clone, Serialize, Deserialize)]
enum Leaving<T> {
    Taken(T),
    Rejected(T),
    Stored(Amount),
    Order(Amount),
}

ports!(Container<T, A> {
    /// Amounts that are delivered.
    in put: f64,
    /// Items that need their amount.
    in take: T,
    /// A delivery has gone in.
    out stored: f64,
    /// The items from `take`, once they have their amount.
    out taken: T,
    /// Items that found too little, if the container is [`rejecting`](Container::rejecting).
    out rejected: T,
    /// Amounts to [reorder](Container::reorder). Lead them back to `put`, through a delay.
    out order: f64,
});

fn amount(what: &str, value: f64) -> Result<Amount> {
    let amount = Time::try_new(value).ok().filter(|amount| amount.is_finite());
    amount.ok_or_else(|| Error::Parameter {
        what: what.into(),
        expected: "from 0 to about 7.9e13".into(),
        found: value.to_string(),
    })
}

impl<T> Container<T> {
    /// A container of unlimited size that starts at `level`, and of which each item takes 1.
    pub fn new(level: f64) -> Result<Self> {
        let state = State {
            stock: amount("a container's level", level)?,
            capacity: Amount::INFINITY,
            rejects: false,
            policy: None,
            reviews: None,
            on_order: Amount::ZERO,
            deliveries: VecDeque::new(),
            delivered: Amount::ZERO,
            line: VecDeque::new(),
            wanted: Amount::ZERO,
            leaving: Vec::new(),
            has_started: false,
            level: TimeWeighted::new(level),
            backlog: TimeWeighted::default(),
            waits: Tally::new(),
            orders: Tally::new(),
            rejected: Count::new(),
        };
        Ok(Self { amount: Draws::from(1), state })
    }

    /// Lets each item take what the rule says: a closure of the item, or `Draws::from` a number or
    /// a distribution.
    pub fn taking<A: Rule<T, f64>>(self, amount: A) -> Container<T, A> {
        Container { amount, state: self.state }
    }
}

impl<T, A> Container<T, A> {
    /// Limits the level.
    pub fn capacity(mut self, capacity: f64) -> Result<Self> {
        let (what, stock) = ("a container's capacity", self.state.stock);
        self.state.capacity = amount(what, capacity)?;
        require(self.state.capacity >= stock, what, &format!("at least {stock}"), capacity)?;
        Ok(self)
    }

    /// Rejects an item that finds too little, as a lost sale, and does not let it wait.
    #[must_use]
    pub fn rejecting(mut self) -> Self {
        self.state.rejects = true;
        self
    }

    /// The (s, S) policy: whenever the position is at or below `point`, orders what brings it to
    /// `target`. The position is the level, plus what is on order, less the backlog.
    pub fn reorder(mut self, point: f64, target: f64) -> Result<Self> {
        let policy = (amount("the reorder point", point)?, amount("the target", target)?);
        require(policy.0 < policy.1, "the target", "above the reorder point", target)?;
        self.state.policy = Some(policy);
        Ok(self)
    }

    /// Looks whether to [reorder](Self::reorder) only at the start and after each `period`.
    pub fn reviewed_every(mut self, period: impl IntoTime) -> Result<Self> {
        let period = Time::try_new(period).map_err(|error| Error::Mismatch(error.to_string()))?;
        require(period > Time::ZERO, "the time between reviews", "positive", period)?;
        self.state.reviews = Some((period, Time::ZERO));
        Ok(self)
    }

    /// Leaves the time up to `end` out of the statistics.
    #[must_use]
    #[track_caller]
    pub fn warm_up(self, end: impl IntoTime) -> Self {
        let (Self { amount, state }, end) = (self, Time::new(end));
        let (level, backlog) = (state.level.warm_up(end), state.backlog.warm_up(end));
        let (waits, orders) = (state.waits.warm_up(end), state.orders.warm_up(end));
        let rejected = state.rejected.warm_up(end);
        Self { amount, state: State { level, backlog, waits, orders, rejected, ..state } }
    }

    /// The number of items waiting now.
    pub fn held(&self) -> usize {
        self.state.line.len()
    }

    /// The amount inside, over time.
    pub fn level(&self) -> &TimeWeighted {
        &self.state.level
    }

    /// The sum of the waiting items' amounts, over time.
    pub fn backlog(&self) -> &TimeWeighted {
        &self.state.backlog
    }

    /// How long each item waited for its amount. Waits of 0 are included.
    pub fn waits(&self) -> &Tally {
        &self.state.waits
    }

    /// The amounts that it has ordered.
    pub fn orders(&self) -> &Tally {
        &self.state.orders
    }
}

impl<T> State<T> {
    /// Refuses an amount that could never be taken or stored.
    fn possible(&self, value: f64, whose: impl FnOnce() -> String) -> Result<Amount, String> {
        let amount = Time::try_new(value).ok().filter(|it| it.is_finite() && *it <= self.capacity);
        let most = self.capacity.min(Amount::MAX);
        amount.ok_or_else(|| format!("{} must be from 0 to {most}, but it is {value}", whose()))
    }

    /// Stores deliveries and serves items for as long as either makes way for the other.
    fn serve(&mut self, now: Time) {
        loop {
            let (stock, capacity) = (self.stock, self.capacity);
            if let Some(amount) = self.deliveries.pop_front_if(|it| stock + *it <= capacity) {
                self.stock += amount;
                self.delivered -= amount;
                self.leaving.push(Leaving::Stored(amount));
            } else if let Some((item, amount, since)) = self.line.pop_front_if(|it| it.1 <= stock) {
                self.stock -= amount;
                self.wanted -= amount;
                self.waits.record(now, (now - since).as_f64());
                self.leaving.push(Leaving::Taken(item));
            } else {
                return;
            }
        }
    }

    fn review(&mut self, now: Time) {
        let Some((point, target)) = self.policy else { return };
        let assets = self.stock + self.delivered + self.on_order;
        if assets <= point + self.wanted {
            // As it will come back, after its way through a float.
            let order = Amount::new((target + self.wanted - assets).as_f64());
            self.on_order += order;
            self.orders.record(now, order.as_f64());
            self.leaving.push(Leaving::Order(order));
        }
    }
}

impl<T: Message + Clone, A: Rule<T, f64>> Container<T, A> {
    fn receive(&mut self, input: &Inputs<Self>) -> Result<(), String> {
        let (now, state) = (input.now(), &mut self.state);
        for &value in input.bag(Self::put) {
            let amount = state.possible(value, || "a delivery".into())?;
            state.on_order = state.on_order.checked_sub(amount).unwrap_or(Amount::ZERO);
            state.delivered += amount;
            state.deliveries.push_back(amount);
        }
        state.serve(now);
        for item in input.bag(Self::take) {
            let value = self.amount.apply(item);
            if state.rejects && Time::try_new(value).is_ok_and(|amount| amount > state.stock) {
                state.rejected.add(now, 1);
                state.leaving.push(Leaving::Rejected(item.clone()));
                continue;
            }
            let amount = state.possible(value, || format!("the amount for {item:?}"))?;
            state.wanted += amount;
            state.line.push_back((item.clone(), amount, now));
            state.serve(now);
        }
        if state.reviews.is_none() {
            state.review(now);
        }
        state.level.set(now, state.stock.as_f64());
        state.backlog.set(now, state.wanted.as_f64());
        Ok(())
    }
}

impl<T: Message + Clone, A: Rule<T, f64>> Atomic for Container<T, A> {
    fn time_advance(&self) -> Time {
        match self.state.reviews {
            _ if !self.state.leaving.is_empty() || !self.state.has_started => Time::ZERO,
            reviews => reviews.map_or(Time::INFINITY, |(_, next)| next),
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        for leaving in &self.state.leaving {
            match leaving {
                Leaving::Taken(item) => out.send(Self::taken, item.clone()),
                Leaving::Rejected(item) => out.send(Self::rejected, item.clone()),
                Leaving::Stored(amount) => out.send(Self::stored, amount.as_f64()),
                Leaving::Order(amount) => out.send(Self::order, amount.as_f64()),
            }
        }
    }

    fn internal(&mut self, context: &Context) {
        let (elapsed, state) = (self.time_advance(), &mut self.state);
        state.leaving.clear();
        state.has_started = true;
        match &mut state.reviews {
            Some((_, next)) if *next > elapsed => return,
            Some((period, next)) => *next = *period,
            None => {}
        }
        state.review(context.now());
    }

    fn external(&mut self, elapsed: Time, input: &Inputs<Self>) {
        if let Some((_, next)) = &mut self.state.reviews {
            *next -= elapsed;
        }
        self.receive(input).unwrap_or_else(|message| input.fail(message));
    }

    /// The input comes first, so that a review sees it.
    fn confluent(&mut self, input: &Inputs<Self>) {
        let elapsed = self.time_advance();
        self.state.leaving.clear();
        self.external(elapsed, input);
    }

    exhibit!();
}

exhibit!(Container<T, A>);

impl<T: Message, A: Rule<T, f64>> Block for Container<T, A> {
    fn figures(&self, now: Time) -> Vec<Figure> {
        vec![
            ("taken", self.waits().count() as f64),
            ("rejected", self.state.rejected.get()),
            ("inside", self.held() as f64),
            ("level", self.state.stock.as_f64()),
            ("mean level", self.level().mean(now)),
            ("mean backlog", self.backlog().mean(now)),
            ("mean wait", self.waits().mean()),
            ("orders", self.orders().count() as f64),
        ]
    }

    fn streams(&self) -> Vec<Option<(&Stream, &str)>> {
        vec![self.amount.__stream()]
    }

    fn awaits(&self) -> Awaits {
        let State { line, leaving, policy, .. } = &self.state;
        let is_short = !line.is_empty() && leaving.is_empty() && policy.is_none();
        if is_short { Awaits::Ports(&["put"]) } else { Awaits::AnyInput }
    }

    fn waiting(&self) -> Vec<WaitingItem<'_>> {
        self.state.line.iter().map(|(item, ..)| WaitingItem::inside(item)).collect()
    }
}

impl<T: fmt::Debug, A> fmt::Debug for Container<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let State { stock, on_order, line, .. } = &self.state;
        let mut f = f.debug_struct("Container");
        f.field("level", &stock.as_f64()).field("on_order", &on_order.as_f64());
        f.field("items", &listed(line.iter().map(|(item, ..)| item))).finish()
    }
}
