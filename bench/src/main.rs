//! Runs the toolkit beside a plain event loop, xdevs and NeXosim, and prints medians and ratios.
//!
//! Each run is a process of its own, so that it has a fresh heap and a peak memory of its own. The
//! contenders of a contest take turns, so that a change in the machine's load meets all alike.

mod baseline;
mod contests;
#[path = "../../examples/devstone/model.rs"]
mod devstone;
mod fire;
mod measure;
mod ours;
mod peers;
mod rooms;
mod shapes;
#[path = "../../examples/tokens/model.rs"]
mod tokens;

use std::process::Command;

use clap::Parser;
use contests::Contest;
use devs::BoxError;
use measure::Sample;

/// Compares devs-toolkit with a plain event loop, xdevs and NeXosim.
#[derive(Parser)]
struct Args {
    /// Run only the contests whose title contains one of these
    filters: Vec<String>,
    /// How often each contender runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Leave out xdevs and NeXosim, which take most of the time
    #[arg(long)]
    no_peers: bool,
    /// Make one run, given by the positions of its contest and contender
    #[arg(long, hide = true, num_args = 2)]
    child: Option<Vec<usize>>,
}

fn main() -> Result<(), BoxError> {
    let args = Args::parse();
    let contests = contests::all();
    if let Some([contest, contender]) = args.child.as_deref() {
        let run = contests.get(*contest).and_then(|contest| contest.contenders.get(*contender));
        println!("{}", serde_json::to_string(&(run.ok_or("no such run")?.run)()?)?);
        return Ok(());
    }
    let wanted = |contest: &Contest| {
        args.filters.is_empty() || args.filters.iter().any(|part| contest.title.contains(part))
    };
    if !contests.iter().any(wanted) {
        let titles: Vec<_> = contests.iter().map(|contest| contest.title.as_str()).collect();
        return Err(format!("no contest matches; there are: {}", titles.join("; ")).into());
    }
    contests
        .iter()
        .enumerate()
        .filter(|(_, contest)| wanted(contest))
        .try_for_each(|(at, contest)| hold(at, contest, &args))
}

fn hold(position: usize, contest: &Contest, args: &Args) -> Result<(), BoxError> {
    let entered = contest
        .contenders
        .iter()
        .enumerate()
        .filter(|(_, contender)| !(args.no_peers && contender.is_peer));
    let mut results: Vec<_> =
        entered.map(|(at, contender)| (at, contender.name, Vec::new())).collect();
    for _ in 0..args.rounds {
        for (at, name, samples) in &mut results {
            let sample = spawn(position, *at)
                .map_err(|error| format!("{}, {name}: {error}", contest.title))?;
            if contest.counts.as_ref().is_some_and(|counts| *counts != sample.counts) {
                return Err(format!(
                    "{}: {name} counted {:?}, not {:?}",
                    contest.title, sample.counts, contest.counts
                )
                .into());
            }
            samples.push(sample);
        }
    }
    println!(
        "\n{}\n  {:<18}{:>9}{:>9}{:>10}{:>9}{:>8}{:>12}",
        contest.title, "", "build s", "run s", "ns/event", "peak MB", "ratio", "with build"
    );
    let mut reference = None;
    for (_, name, samples) in &results {
        let median = |figure: fn(&Sample) -> f64| {
            let mut values: Vec<_> = samples.iter().map(figure).collect();
            values.sort_by(f64::total_cmp);
            (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
        };
        let (build, run, peak) = (
            median(|s| s.build),
            median(|s| s.run),
            median(|s| s.peak_megabytes.unwrap_or(f64::NAN)),
        );
        let per_event =
            [run, build + run].map(|seconds| seconds * 1e9 / samples[0].counts[0] as f64);
        let first = *reference.get_or_insert(per_event);
        let (ratio, with_build) = (per_event[0] / first[0], per_event[1] / first[1]);
        println!(
            "  {name:<18}{build:9.3}{run:9.3}{:10.1}{peak:9.0}{ratio:8.2}{with_build:12.2}",
            per_event[0]
        );
    }
    Ok(())
}

fn spawn(contest: usize, contender: usize) -> Result<Sample, BoxError> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--child", &contest.to_string(), &contender.to_string()])
        .output()?;
    if !output.status.success() {
        return Err(format!(
            "{}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim()
        )
        .into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}
