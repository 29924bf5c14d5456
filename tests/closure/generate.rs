//! Strategies for random hierarchies. They shrink by dropping members, couplings and input.

use devs::{Formalism, Time};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::cell::{Habits, Reading};
use super::plan::{Case, Coupling, Function, Group, Plan, Select};

/// The most coupled models around an atomic one.
pub(crate) const DEPTH: usize = 4;

/// The delays of one case.
type Palette = [&'static str; 8];

const WHOLE: Palette = ["1", "0", "1", "2", "1", "2", "3", "inf"];
const DECIMAL: Palette = ["0.1", "0", "0.2", "0.3", "0.1", "0.7", "1", "inf"];
/// Around the boundaries of the queue's digits.
const TINY: Palette = ["1e-15", "0", "2e-15", "63e-15", "64e-15", "4096e-15", "262143e-15", "inf"];
const FAR_APART: Palette = ["1", "0", "1e-15", "1e-7", "1.0000004", "1e9", "3e13", "inf"];

pub(crate) fn cases(formalism: Formalism) -> impl Strategy<Value = Case> {
    prop_oneof![
        3 => cases_with(formalism, WHOLE),
        3 => cases_with(formalism, DECIMAL),
        1 => cases_with(formalism, TINY),
        2 => cases_with(formalism, FAR_APART),
    ]
}

fn cases_with(formalism: Formalism, palette: Palette) -> impl Strategy<Value = Case> {
    let delay = select(palette.map(Time::new).to_vec()).boxed();
    let inputs = vec((delay.clone(), 0..60_usize, 0..1000_u32), 0..8);
    (hierarchy(leaf(delay)), inputs).prop_map(move |(mut top, inputs)| {
        for (id, leaf) in top.leaves().into_iter().enumerate() {
            leaf.id = id;
            // Such a case can reach the last instant, where no elapsed time has room for more.
            if palette == FAR_APART {
                leaf.head_start = Time::ZERO;
            }
        }
        if formalism == Formalism::Classic {
            top.each_group(&mut |group| group.couplings.retain(|c| c.from.0 != c.to.0));
        }
        // An infinite gap counts as none, so that inputs often coincide.
        let inputs = inputs.into_iter().scan(Time::ZERO, |time, (gap, port, value)| {
            *time = time.checked_add(gap).filter(|later| later.is_finite()).unwrap_or(*time);
            Some((*time, port % top.inputs, value))
        });
        Case { formalism, inputs: inputs.collect(), top }
    })
}

fn hierarchy(leaf: BoxedStrategy<Plan>) -> BoxedStrategy<Group> {
    let mut groups = group(leaf.clone());
    for level in 2..=DEPTH {
        let member = prop_oneof![2 => leaf.clone(), 3 => groups.prop_map(Plan::Group)];
        groups = match level {
            DEPTH => prop_oneof![5 => group(member.boxed()), 1 => crowd(leaf.clone())].boxed(),
            _ => prop_oneof![40 => group(member.boxed()), 1 => crowd(leaf.clone())].boxed(),
        };
    }
    groups
}

/// The fast engine treats one input, up to four, and more than four differently.
fn port_count() -> impl Strategy<Value = usize> {
    select(&[1, 1, 1, 1, 2, 2, 3, 4, 5, 6][..])
}

fn leaf(delay: BoxedStrategy<Time>) -> BoxedStrategy<Plan> {
    use Reading::*;
    let reading = select(&[PortByPort, PortByPort, WholeArrays, Backward, First, Length, Sum][..]);
    let head_start = prop_oneof![2 => Just(Time::ZERO), 1 => delay.clone()];
    let head_start =
        head_start.prop_map(|time| if time < Time::new(9) { time } else { Time::TICK });
    (port_count(), 1..4_usize, vec(delay, 1..4), 0..7_u32, reading, any::<bool>(), head_start)
        .prop_map(|(inputs, outputs, delays, fuel, reading, keeps_timer, head_start)| {
            let (id, fails_at) = (0, None);
            Plan::Leaf(Habits {
                id,
                inputs,
                outputs,
                delays,
                head_start,
                fuel,
                reading,
                keeps_timer,
                fails_at,
            })
        })
        .boxed()
}

fn group(member: BoxedStrategy<Plan>) -> BoxedStrategy<Group> {
    around(vec(member, 1..5), port_count(), 2..12, |_| Vec::new())
}

/// Two or three hubs in a row, so that more than eight senders meet as many receivers at one port.
fn crowd(leaf: BoxedStrategy<Plan>) -> BoxedStrategy<Group> {
    let hub = around(vec(leaf, 9..12), 1..3_usize, 0..4, |members| {
        let through = |at| [((None, 0), (Some(at), 0)), ((Some(at), 0), (None, 0))];
        (0..members).rev().flat_map(through).map(|(from, to)| Coupling::plain(from, to)).collect()
    });
    around(vec(hub.prop_map(Plan::Group), 2..4), 1..3_usize, 0..5, |members| {
        (1..members).map(|at| Coupling::plain((Some(at - 1), 0), (Some(at), 0))).collect()
    })
}

/// A group with the couplings that `fixed` makes for its number of members, between random ones.
fn around(
    members: impl Strategy<Value = Vec<Plan>> + 'static,
    inputs: impl Strategy<Value = usize> + 'static,
    random: std::ops::Range<usize>,
    fixed: fn(usize) -> Vec<Coupling>,
) -> BoxedStrategy<Group> {
    (members, inputs, 1..4_usize, vec(sketch(), random), choice(), prop::bool::weighted(0.4))
        .prop_map(move |(members, inputs, outputs, sketches, select, collapsible)| {
            let select = match select {
                Select::List(list) => {
                    Select::List(distinct(list.iter().map(|at| at % members.len()), |_| true))
                }
                other => other,
            };
            let mut group =
                Group { inputs, outputs, members, couplings: Vec::new(), select, collapsible };
            let mut all: Vec<_> = sketches.into_iter().map(|sketch| fit(sketch, &group)).collect();
            all.splice(all.len() / 2..all.len() / 2, fixed(group.members.len()));
            group.couplings = distinct(all, |coupling| coupling.functions.is_empty());
            group
        })
        .boxed()
}

/// A coupling whose numbers are yet to be brought into range.
fn sketch() -> impl Strategy<Value = Coupling> {
    // Low ports are favoured, or few routes would get through several levels.
    let end = || (0..60_usize, select(&[0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5][..]));
    (0..3, end(), end(), 0..12_u32).prop_map(|(kind, from, to, function)| Coupling {
        from: ((kind != 0).then_some(from.0), from.1),
        to: ((kind != 1).then_some(to.0), to.1),
        functions: match function {
            10 => vec![Function::Add(from.0 as u32)],
            11 => vec![Function::TripleUnlessMultipleOf(2 + to.0 as u32 % 3)],
            _ => Vec::new(),
        },
    })
}

fn fit(sketch: Coupling, group: &Group) -> Coupling {
    let [from, to] = [sketch.from.0, sketch.to.0].map(|at| Some(at? % group.members.len()));
    let starts = from.map_or(group.inputs, |at| group.members[at].ports().1);
    let ends = to.map_or(group.outputs, |at| group.members[at].ports().0);
    Coupling { from: (from, sketch.from.1 % starts), to: (to, sketch.to.1 % ends), ..sketch }
}

fn choice() -> impl Strategy<Value = Select> {
    prop_oneof![
        1 => Just(Select::OrderOfAdding),
        2 => vec(0..60_usize, 1..6).prop_map(Select::List),
        1 => (0..4_usize).prop_map(Select::Function),
    ]
}

/// Drops the repeats among the items that have to be unique.
fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>, unique: fn(&T) -> bool) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !unique(&item) || !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
