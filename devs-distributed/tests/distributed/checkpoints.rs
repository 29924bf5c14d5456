//! The folder of a checkpoint. The property tests show that a restored run goes on rightly.

use std::fs;
use std::path::Path;

use devs_checkpoint::Registry;
use devs_core::{Handle, Stop, Time};
use devs_distributed::{Partitioned, Ranks};

use crate::models::{Log, Script, logged, registry};
use crate::{Scratch, assert_refused, on_ranks};

/// The sample holds this model at time 5 on two ranks, so it must not change.
fn post(ranks: &Ranks) -> (Partitioned, Handle<Log<u64>>) {
    let mut model = Partitioned::new("post", ranks);
    let far = model.add("far", 0, || Script::new([(1, 10_u64), (4, 2), (8, 3)]));
    let near = model.add("near", 1, || Script::new([(3, 7_u64)]));
    let log = model.add("log", 1, Log::new);
    model.link_delayed_by(far.output, log.input, 2, |&it| Time::new(it));
    model.link_delayed(near.output, log.input, 8);
    model.stop_on(near.output, 4);
    model.scenario("winter");
    model.registry(registry());
    (model, log)
}

fn assert_restores(ranks: &Ranks, folder: &Path) {
    let (model, log) = post(ranks);
    let mut run = model.restore(folder).unwrap();
    assert_eq!(run.now(), Time::new(5));
    assert_eq!((run.run().unwrap(), run.now()), (Stop::ConditionMet, Time::new(7)));
    assert_eq!(run.run().unwrap(), Stop::NothingLeft);
    assert_eq!(logged(&run, log), [(6, 2), (11, 10), (11, 3), (11, 7)]);
}

fn save(ranks: &Ranks, folder: &Path) {
    let mut run = post(ranks).0.start().unwrap();
    for time in [2, 5] {
        run.run_until(time).unwrap();
        run.save(folder).unwrap();
    }
}

#[test]
fn the_sample_of_version_1_restores() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/checkpoint-1");
    assert!(
        Ranks::in_process(2, |ranks| assert_restores(&ranks, &sample)).iter().all(Result::is_ok)
    );
    assert_refused(post(&Ranks::alone()).0.restore(sample), "it was saved on 2 ranks, not 1");
}

#[test]
fn a_save_that_fails_on_one_rank_leaves_the_earlier_checkpoint() {
    on_ranks(|ranks| {
        let folder = Scratch::new(ranks);
        save(ranks, &folder.path);
        let (mut model, _) = post(ranks);
        model.registry(Registry::new().atomic::<Script<u64>>("script"));
        assert_refused(model.start().unwrap().save(&folder.path), "which is not registered");
        assert_restores(ranks, &folder.path);
        assert_eq!(fs::read_dir(&folder.path).unwrap().count(), 1 + ranks.count());
    });
}

#[test]
fn another_description_and_damage_are_refused() {
    on_ranks(|ranks| {
        let folder = Scratch::new(ranks);
        let restore = || post(ranks).0.restore(&folder.path);
        assert_refused(restore(), "manifest.json: cannot read the checkpoint");
        save(ranks, &folder.path);
        let (mut other, _) = post(ranks);
        other.scenario("summer");
        assert_refused(other.restore(&folder.path), "its scenario is \"winter\", not \"summer\"");

        let (manifest, file) =
            (folder.path.join("manifest.json"), folder.path.join("save-2-rank-0.checkpoint"));
        let text = fs::read_to_string(&manifest).unwrap();
        for (old, new, words) in [
            ("\"version\": 1", "\"version\": 2", "version 2 of the format"),
            ("\"7\"", "\"8\"", "checksum"),
            ("]", "", "damaged"),
            ("devs-", "my-", "not the manifest"),
        ] {
            folder.change(|| fs::write(&manifest, text.replace(old, new)).unwrap());
            assert_refused(restore(), words);
        }
        assert_refused(post(ranks).0.start().unwrap().save(&folder.path), "not the manifest");

        let earlier = folder.path.join("earlier");
        post(ranks).0.start().unwrap().save(&earlier).unwrap();
        folder.change(|| {
            fs::write(&manifest, &text).unwrap();
            fs::copy(earlier.join("save-1-rank-0.checkpoint"), &file).unwrap();
        });
        assert_refused(restore(), "not the file that the manifest was written for");
        folder.change(|| fs::write(&file, &fs::read(&file).unwrap()[..40]).unwrap());
        assert_refused(restore(), "cut short");
    });
}
