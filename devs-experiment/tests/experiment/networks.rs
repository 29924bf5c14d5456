//! Random networks of blocks. Times are small and whole, zero among them, so events keep coinciding.

use devs_checkpoint::{Checkpoint, Registry};
use devs_core::{
    ComponentKey, ComponentOutput, Engine, Formalism, Handle, Network, Options, Output, Simulation,
    Time,
};
use devs_experiment::Tally;
use devs_experiment::blocks::{
    Batch, Breakdowns, Conveyor, Delay, Interruption, Pool, Queue, Repair, Router, Rule, Server,
    Shifts, Split, Standard, TraceSource, convey, feed, lane, maintain, offer, share, stuck,
    summary,
};
use proptest::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{assert_near, seeded};

const END: u32 = 70;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Item {
    id: usize,
    rank: u8,
    work: u8,
    patience: u8,
}

/// Reads what a block needs from the item.
#[derive(Clone, Serialize, Deserialize)]
enum Of {
    Work,
    Patience(bool),
}

impl Rule<Item, Time> for Of {
    fn apply(&mut self, item: &Item) -> Time {
        match self {
            Self::Work => Time::new(item.work),
            Self::Patience(true) => Time::new(item.patience),
            Self::Patience(false) => Time::INFINITY,
        }
    }
}

impl Rule<Item, f64> for Of {
    fn apply(&mut self, item: &Item) -> f64 {
        item.rank.into()
    }
}

type Line = Queue<Item, Of, Of>;
type Desk = Server<Item, Of>;
type Desks = Vec<(Handle<Desk>, DeskPlan)>;
type Rows = Vec<(u8, usize)>;

#[derive(Clone, Copy, Debug)]
struct LinePlan {
    places: usize,
    reneges: bool,
    pushes_out: bool,
}

#[derive(Clone, Debug)]
struct DeskPlan {
    units: usize,
    /// The kind, the life, the repair, and whether the crew does that.
    breakdowns: Option<(usize, u32, u32, bool)>,
    shifts: Option<(Rows, Option<Interruption>)>,
    blocking: bool,
}

#[derive(Clone, Debug)]
enum Stage {
    Fed(DeskPlan, Option<Interruption>),
    Shared([DeskPlan; 2]),
    /// A server that never fails or rests hands the items to two lanes.
    Lanes([(LinePlan, DeskPlan); 2]),
    Belt(usize, u8, bool),
    /// The same server, and then a pool and a batch.
    Pooled(usize, u8),
}

fn interruption() -> impl Strategy<Value = Option<Interruption>> + Clone {
    prop::sample::select(&[None, Some(Interruption::Resume), Some(Interruption::Restart)])
}

fn line() -> impl Strategy<Value = LinePlan> + Clone {
    (prop::sample::select(&[0, 1, 2, 99]), any::<bool>(), any::<bool>())
        .prop_map(|(places, reneges, pushes_out)| LinePlan { places, reneges, pushes_out })
}

fn desk() -> impl Strategy<Value = DeskPlan> + Clone {
    let breakdowns = prop::option::of((0..3_usize, 1..5_u32, 0..4_u32, any::<bool>()));
    let shifts =
        prop::option::of((prop::collection::vec((1..6_u8, 0..4_usize), 1..4), interruption()));
    (1..4_usize, breakdowns, shifts, any::<bool>()).prop_map(
        |(units, breakdowns, shifts, blocking)| DeskPlan { units, breakdowns, shifts, blocking },
    )
}

fn stage() -> impl Strategy<Value = (LinePlan, Stage)> {
    let stage = prop_oneof![
        3 => (desk(), interruption()).prop_map(|(desk, it)| Stage::Fed(desk, it)),
        2 => [desk(), desk()].prop_map(Stage::Shared),
        1 => [(line(), desk()), (line(), desk())].prop_map(Stage::Lanes),
        1 => (1..3_usize, 0..3_u8, any::<bool>()).prop_map(|(n, pitch, it)| Stage::Belt(n, pitch, it)),
        1 => (1..3_usize, 0..3_u8).prop_map(|(units, timeout)| Stage::Pooled(units, timeout)),
    ];
    (line(), stage)
}

fn items() -> impl Strategy<Value = Vec<(u8, Item)>> {
    prop::collection::vec((0..20_u8, 0..3_u8, 0..4_u8, 0..5_u8), 1..20).prop_map(|mut items| {
        items.sort_by_key(|item| item.0);
        let items = items.into_iter().enumerate();
        items
            .map(|(id, (time, rank, work, patience))| (time, Item { id, rank, work, patience }))
            .collect()
    })
}

struct Shop {
    net: Network,
    left: Output<Item>,
    calls: Handle<Queue<Repair>>,
    crew: Handle<Server<Repair, Standard>>,
    /// Each queue with its plan and its servers.
    lines: Vec<(Handle<Line>, LinePlan, Desks)>,
    keys: Vec<ComponentKey>,
}

impl Shop {
    fn add<M: devs_core::Atomic>(&mut self, block: M) -> Handle<M> {
        let handle = self.net.add(self.keys.len(), block);
        self.keys.push(handle.key());
        handle
    }

    fn line(&mut self, plan: LinePlan) -> Handle<Line> {
        let line = Queue::bounded(plan.places).senders(2).ranked(Of::Work);
        let line = line.patience(Of::Patience(plan.reneges));
        let line = self.add(if plan.pushes_out { line.pushing_out() } else { line });
        self.net.connect(line.rejected, self.left);
        self.net.connect(line.reneged, self.left);
        self.lines.push((line, plan, Vec::new()));
        line
    }

    /// A server for `line`, which is coupled to the `next` one as its sender `way`.
    fn desk(
        &mut self,
        plan: &DeskPlan,
        preemption: Option<Interruption>,
        [line, next]: [Handle<Line>; 2],
        way: usize,
    ) -> Handle<Desk> {
        let mut desk = Server::new(plan.units, Of::Work);
        if let Some((kind, life, repair, by_crew)) = plan.breakdowns {
            let kinds = [
                Breakdowns::after_busy_time,
                Breakdowns::after_clock_time,
                Breakdowns::after_items,
            ];
            let breakdowns = kinds[kind](life, repair);
            desk = desk.breakdowns(if by_crew {
                breakdowns.by_crew(self.keys.len())
            } else {
                breakdowns
            });
        }
        if let Some((rows, interruption)) = &plan.shifts {
            let shifts =
                Shifts::new(rows.iter().map(|&(span, units)| (span, units.min(plan.units))));
            desk = desk
                .shifts(interruption.iter().copied().fold(shifts.unwrap(), Shifts::interrupting));
        }
        let desk = preemption.into_iter().fold(desk, Server::preemptive);
        let desk = self.add(if plan.blocking { desk.blocking() } else { desk });
        if plan.blocking {
            offer(&mut self.net, desk, next, way);
        } else {
            self.net.connect(desk.output, next.input);
        }
        if plan.breakdowns.is_some_and(|it| it.3) {
            maintain(&mut self.net, desk, self.calls, self.crew);
        }
        self.lines.iter_mut().find(|it| it.0 == line).unwrap().2.push((desk, plan.clone()));
        desk
    }

    fn drain(&mut self, line: Handle<Line>) -> ComponentOutput<Item> {
        let desk = self.add(Server::new(2, Of::Work));
        feed(&mut self.net, line, desk);
        desk.output
    }

    fn stage(&mut self, stage: &Stage, ends @ [line, next]: [Handle<Line>; 2]) {
        match stage {
            Stage::Fed(plan, preemption) => {
                let desk = self.desk(plan, *preemption, ends, 0);
                feed(&mut self.net, line, desk);
            }
            Stage::Shared(plans) => {
                let router = self.add(Router::least_loaded(2));
                for (way, plan) in plans.iter().enumerate() {
                    let desk = self.desk(plan, None, ends, way);
                    share(&mut self.net, line, router, way, desk);
                }
            }
            Stage::Lanes(plans) => {
                let (items, router) = (self.drain(line), self.add(Router::least_loaded(2)));
                self.net.connect(items, router.input);
                for (way, (line, desk)) in plans.iter().enumerate() {
                    let line = self.line(*line);
                    let desk = self.desk(desk, None, [line, next], way);
                    lane(&mut self.net, router, way, line, desk);
                }
            }
            &Stage::Belt(places, pitch, is_rigid) => {
                let belt = Conveyor::new(places, places * usize::from(pitch)).unwrap();
                let belt = self.add(if is_rigid { belt.rigid() } else { belt });
                convey(&mut self.net, line, belt, next, 0);
            }
            &Stage::Pooled(units, timeout) => {
                let (items, pool) = (self.drain(line), self.add(Pool::new(units).ranked(Of::Work)));
                let (delay, batch) =
                    (self.add(Delay::new(Of::Work)), Batch::new(2).timeout(timeout));
                let (batch, split) = (self.add(batch), self.add(Split::batches()));
                self.net.connect(items, pool.seize.at(0));
                self.net.connect(pool.seized.at(0), delay.input);
                self.net.connect(delay.output, pool.release.at(0));
                self.net.connect(pool.released.at(0), batch.input);
                self.net.connect(batch.output, split.input);
                self.net.connect(split.output, next.input);
            }
        }
    }

    /// `order` shuffles the priorities of Classic DEVS.
    fn new(items: &[(u8, Item)], stages: &[(LinePlan, Stage)], order: u64) -> Self {
        let mut net = Network::new("shop");
        let (calls, crew) =
            (net.add("calls", Queue::unbounded()), net.add("crew", Server::crew(1)));
        feed(&mut net, calls, crew);
        let left = net.output("left");
        let mut shop = Self { net, left, calls, crew, lines: Vec::new(), keys: Vec::new() };
        let source = shop.add(TraceSource::new(items.iter().copied()).unwrap());
        let last = LinePlan { places: 1, reneges: false, pushes_out: false };
        let plans = stages.iter().map(|stage| stage.0).chain([last]);
        let lines: Vec<_> = plans.map(|plan| shop.line(plan)).collect();
        shop.net.connect(source.output, lines[0].input);
        for ((_, stage), ends) in stages.iter().zip(lines.windows(2)) {
            shop.stage(stage, [ends[0], ends[1]]);
        }
        let done = shop.drain(lines[stages.len()]);
        shop.net.connect(done, left);
        let mut stream = devs_experiment::Streams::new(order, 0).get("");
        devs_experiment::rand::seq::SliceRandom::shuffle(&mut shop.keys[..], &mut stream);
        shop.net.select(shop.keys.clone());
        shop
    }
}

fn registry() -> Registry {
    Registry::new()
        .atomic::<TraceSource<Item>>("source")
        .atomic::<Line>("line")
        .atomic::<Desk>("desk")
        .atomic::<Queue<Repair>>("calls")
        .atomic::<Server<Repair, Standard>>("crew")
        .atomic::<Router<Item>>("router")
        .atomic::<Conveyor<Item>>("conveyor")
        .atomic::<Pool<Item, Of>>("pool")
        .atomic::<Delay<Item, Of>>("delay")
        .atomic::<Batch<Item>>("batch")
        .atomic::<Split<Vec<Item>, Item>>("split")
}

/// The units that are on duty at `time`, by the table.
fn on_duty(plan: &DeskPlan, time: u32) -> usize {
    let Some((rows, _)) = &plan.shifts else { return plan.units };
    let each = rows.iter().flat_map(|&(span, units)| std::iter::repeat_n(units, span.into()));
    each.cycle().nth(time as usize).unwrap().min(plan.units)
}

/// Runs a shop, holds it to the laws after each instant, and gives the items that left.
fn checked_run(shop: Shop, options: Options, items: &[(u8, Item)]) -> Vec<(Time, Item)> {
    let mut sim = Simulation::with(shop.net, options).unwrap();
    let left = sim.record(shop.left).unwrap();
    for time in 0..=END {
        sim.run_until(time).unwrap();
        let figures = summary(&sim);
        let counted = figures.iter().filter(|it| it.1 == "inside" && it.0.parse::<u8>().is_ok());
        let inside: f64 = counted.map(|it| it.2).sum();
        let sent = items.iter().filter(|item| u32::from(item.0) <= time).count();
        assert_eq!(inside as usize + sim.recorded(left).len(), sent, "at {time}:\n{figures}");
        for (line, plan, desks) in &shop.lines {
            assert!(sim[*line].held() <= plan.places, "at {time}:\n{figures}");
            for (desk, plan) in desks {
                let desk = &sim[*desk];
                let taken = desk.busy().level() + desk.blocked().level() + desk.down().level();
                let waits = sim[*line].held() > 0 || desk.interrupted().level() > 0.0;
                assert!(!waits || taken as usize >= on_duty(plan, time), "at {time}:\n{figures}");
            }
        }
        if inside == 0.0 && sent == items.len() && time > 0 {
            break;
        }
    }
    assert_eq!(stuck(&sim), []);
    let total =
        |tally: &Tally| if tally.count() == 0 { 0.0 } else { tally.mean() * tally.count() as f64 };
    for line in shop.lines.iter().map(|it| &sim[it.0]).filter(|line| line.held() == 0) {
        let waited = [line.waits(), line.reneged_waits(), line.pushed_out_waits()].map(total);
        assert_near(line.length().mean(sim.now()) * sim.now().as_f64(), waited.iter().sum(), 1e-9);
    }
    sim.take_recorded(left)
}

fn formalism() -> impl Strategy<Value = Formalism> {
    prop::sample::select(&[Formalism::Parallel, Formalism::Classic])
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn items_are_conserved_waits_obey_little_and_no_unit_idles_on_either_engine_or_after_restoring(
        items in items(),
        stages in prop::collection::vec(stage(), 1..4),
        (formalism, order, steps) in (formalism(), any::<u64>(), 0..60_usize),
    ) {
        let shop = || Shop::new(&items, &stages, order);
        let left = checked_run(shop(), Options::new().formalism(formalism), &items);
        let mut ids: Vec<_> = left.iter().map(|(_, item)| item.id).collect();
        ids.sort_unstable();
        prop_assert!(ids.is_sorted_by(|a, b| a < b));

        let (first, second) = (shop(), shop());
        let options = Options::new().formalism(formalism).engine(Engine::Abstract);
        let mut sim = Simulation::with(first.net, options).unwrap();
        let before = sim.record(first.left).unwrap();
        (0..steps).for_each(|_| _ = sim.step_until(END).unwrap());
        let saved = Checkpoint::capture(&sim, &registry()).unwrap();
        let mut restored = saved.restore(second.net, &registry()).unwrap();
        let after = restored.record(second.left).unwrap();
        restored.run_until(END).unwrap();
        prop_assert_eq!(left, [sim.recorded(before), restored.recorded(after)].concat());
    }

    /// In each unit of time, the best ranks that are present get the units that are on duty.
    #[test]
    fn pre_emption_with_shifts_agrees_with_serving_the_best_ranks_in_unit_steps(
        items in items(),
        rows in prop::collection::vec((1..6_u8, 0..4_usize), 1..4),
        (formalism, order) in (formalism(), any::<u64>()),
    ) {
        let distinct = |&(time, item): &(u8, Item)| {
            (time, Item { rank: item.rank * 20 + (item.id * 7 % 20) as u8, work: item.work + 1, ..item })
        };
        let items: Vec<_> = items.iter().map(distinct).collect();
        let shifts = Some((rows, Some(Interruption::Resume)));
        let plan = DeskPlan { units: 3, breakdowns: None, shifts, blocking: false };
        let (mut present, mut expected) = (Vec::<Item>::new(), Vec::new());
        for time in 0..END {
            present.extend(items.iter().filter(|it| u32::from(it.0) == time).map(|it| it.1));
            present.sort_by_key(|item| item.rank);
            present.iter_mut().take(on_duty(&plan, time)).for_each(|item| item.work -= 1);
            let done = present.extract_if(.., |item| item.work == 0);
            expected.extend(done.map(|item| (Time::new(time + 1), item.id)));
        }

        let line = LinePlan { places: 99, reneges: false, pushes_out: false };
        let stages = [(line, Stage::Fed(plan, Some(Interruption::Resume)))];
        let Shop { mut net, lines, .. } = Shop::new(&items, &stages, order);
        let done = net.output::<Item>("done");
        net.connect(lines[0].2[0].0.output, done);
        let mut sim = Simulation::with(net, formalism).unwrap();
        let done = sim.record(done).unwrap();
        sim.run_until(END).unwrap();
        let mut found: Vec<_> = sim.recorded(done).iter().map(|(time, it)| (*time, it.id)).collect();
        found.sort();
        expected.sort();
        prop_assert_eq!(found, expected);
    }
}
