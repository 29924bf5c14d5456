//! The tokens model on NeXosim, on one thread, with a nanosecond for a unit of time.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::Output;
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use crate::baseline::Desk;
use crate::measure::{Outcome, measure};
use crate::tokens::wiring;

static EVENTS: AtomicU64 = AtomicU64::new(0);

#[derive(Serialize, Deserialize)]
pub struct Station {
    desk: Desk,
    exits: [Output<()>; 4],
}

#[Model]
impl Station {
    #[nexosim(init)]
    async fn init(&mut self, context: &Context<Self>) {
        self.receive((), context).await;
    }

    async fn receive(&mut self, _: (), context: &Context<Self>) {
        Self::schedule(self.desk.receive(), context);
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, _: (), context: &Context<Self>) {
        // With one thread, a load and a store count as cheaply as a field would.
        EVENTS.store(EVENTS.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
        let exit = usize::from(self.desk.exit);
        Self::schedule(self.desk.finish(), context);
        self.exits[exit].send(()).await;
    }

    fn schedule(service: Option<u64>, context: &Context<Self>) {
        if let Some(service) = service {
            let scheduled = context.schedule_event(
                Duration::from_nanos(service),
                schedulable!(Self::finish),
                (),
            );
            scheduled.expect("a service takes time");
        }
    }
}

pub(crate) fn tokens(n: usize, horizon: u64) -> Outcome {
    let build = || {
        let mailboxes: Vec<_> = (0..n).map(|_| Mailbox::new()).collect();
        let mut stations: Vec<_> = (0..n)
            .map(|index| Station { desk: Desk::new(index), exits: Default::default() })
            .collect();
        for (sender, exit, receiver) in wiring(n) {
            stations[sender].exits[exit].connect(Station::receive, &mailboxes[receiver]);
        }
        let mut bench = SimInit::with_num_threads(1);
        for (index, (station, mailbox)) in stations.into_iter().zip(mailboxes).enumerate() {
            bench = bench.add_model(station, mailbox, &index.to_string());
        }
        Ok(bench.init(MonotonicTime::EPOCH).map_err(|error| error.to_string())?)
    };
    measure(
        build,
        |simulation| {
            Ok(simulation
                .step_until(Duration::from_nanos(horizon - 1))
                .map_err(|error| error.to_string())?)
        },
        |simulation| {
            // Dropping a million mailboxes takes long, and the process ends anyway.
            std::mem::forget(simulation);
            vec![EVENTS.load(Ordering::Relaxed)]
        },
    )
}
