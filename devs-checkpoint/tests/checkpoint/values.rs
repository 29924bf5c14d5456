//! Users' values come back exactly.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::net::IpAddr;

use devs_checkpoint::{Checkpoint, Error, ErrorKind, Registry};
use devs_core::{Simulation, Time};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::assert_refused;
use crate::models::Holder;

trait Value: Debug + Send + Serialize + DeserializeOwned + 'static {}
impl<T: Debug + Send + Serialize + DeserializeOwned + 'static> Value for T {}

/// Saves a value, and restores it as a type of the same registered name.
fn carry<Old: Value, New: Value + Clone>(value: Old, fresh: New) -> Result<New, Error> {
    let sim = Simulation::new(Holder(value)).unwrap();
    let saved = Checkpoint::capture(&sim, &Registry::new().atomic::<Holder<Old>>("holder"))?;
    let registry = Registry::new().atomic::<Holder<New>>("holder");
    let sim = Checkpoint::from_bytes(&saved.to_bytes())?.restore(Holder(fresh), &registry)?;
    Ok(sim.find::<Holder<New>>("").unwrap().0.clone())
}

#[track_caller]
fn assert_survives<T: Value + Clone + PartialEq>(values: Vec<T>) {
    assert_eq!(carry(values.clone(), Vec::<T>::new()).unwrap(), values);
}

#[test]
fn floats_keep_their_bits() {
    let signalling = f64::from_bits(0x7ff0_0000_0000_0001);
    let wide = [0.1 + 0.2, -0.0, 5e-324, f64::MAX, f64::NEG_INFINITY, -f64::NAN, signalling];
    let narrow = [0.1, f32::INFINITY, f32::from_bits(0x7f80_0001)];
    let back = carry((wide, narrow), ([0.0_f64; 7], [0.0_f32; 3])).unwrap();
    assert_eq!(back.0.map(f64::to_bits), wide.map(f64::to_bits));
    assert_eq!(back.1.map(f32::to_bits), narrow.map(f32::to_bits));
}

#[test]
fn integers_times_and_text_survive_at_their_limits() {
    assert_survives((0..128).flat_map(|bit| [1_u128 << bit, u128::MAX >> bit]).collect());
    assert_survives(
        (0..128).flat_map(|bit| [i128::MIN >> bit, !(i128::MAX >> bit << 1)]).collect(),
    );
    assert_survives(vec![(i8::MIN, i64::MIN, u64::MAX, '\u{10ffff}', "a\0\r\n\"é".to_owned())]);
    assert_survives(vec![Time::ZERO, Time::TICK, Time::MAX, Time::INFINITY]);
}

#[test]
fn maps_take_any_key_and_options_keep_every_level() {
    assert_survives(vec![HashMap::from([((1_u8, Some(-1_i32)), ()), ((2, None), ())])]);
    assert_survives(vec![BTreeMap::from([(Time::TICK, BTreeMap::from([(vec![u128::MAX], 1)]))])]);
    assert_survives(vec![None, Some(None), Some(Some(None)), Some(Some(Some(())))]);
}

#[test]
fn every_representation_that_serde_derives_survives() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    enum Plain {
        Unit,
        Newtype(Option<()>),
        Tuple(u8, ()),
        Struct { time: Time },
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "type")]
    enum Tagged {
        Unit,
        Struct { all: Vec<Plain>, address: IpAddr },
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Number(f64),
        Other(Tagged),
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Flat {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        first: Option<u8>,
        #[serde(flatten)]
        rest: BTreeMap<String, Untagged>,
    }

    let time = Time::new(0.1);
    let all =
        vec![Plain::Unit, Plain::Newtype(Some(())), Plain::Tuple(1, ()), Plain::Struct { time }];
    assert_survives(all.clone());
    let tagged = Tagged::Struct { all, address: [192, 0, 2, 1].into() };
    let rest =
        [Untagged::Number(f64::INFINITY), Untagged::Other(Tagged::Unit), Untagged::Other(tagged)];
    let rest = ["a", "b", "c"].map(String::from).into_iter().zip(rest).collect();
    assert_survives(vec![Flat { first: None, rest }]);
}

#[test]
fn a_changed_type_is_read_by_its_fields_names_or_refused_with_the_field() {
    #[derive(Debug, Serialize, Deserialize)]
    struct Old {
        dropped: Result<(u8, String), ()>,
        count: u16,
    }
    #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
    struct New<T> {
        #[serde(default)]
        added: bool,
        count: T,
    }
    let old = || Old { dropped: Ok((1, "x".into())), count: 300 };
    assert_eq!(carry(old(), New::default()).unwrap(), New { added: false, count: Some(300_u64) });
    assert_refused(
        carry(old(), New::<u8>::default()),
        ErrorKind::Value,
        &["Holder", "`count`", "300"],
    );
    assert_refused(carry((1, 2, 3), (0, 0)), ErrorKind::Value, &["more elements"]);
}

#[test]
fn a_value_that_nests_too_deep_is_refused_in_saving_and_never_in_restoring() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    enum Chain {
        End,
        Link { next: Option<Box<Chain>> },
    }
    let chain =
        |links| (0..links).fold(Chain::End, |next, _| Chain::Link { next: Some(next.into()) });
    // The holder is one level, and each link three: the variant, its field and the option.
    assert_eq!(carry(chain(85), Chain::End).unwrap(), chain(85));
    assert_refused(carry(chain(86), Chain::End), ErrorKind::Value, &["save", "more than 256 deep"]);
}

#[test]
fn a_failure_or_a_panic_in_serialising_names_the_component() {
    #[derive(Clone, Debug, Deserialize)]
    struct Stubborn(bool);

    impl Serialize for Stubborn {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            assert!(self.0, "no way");
            Err(serde::ser::Error::custom("not today"))
        }
    }
    let refusal = |fails| carry(Stubborn(fails), Stubborn(fails));
    assert_refused(refusal(true), ErrorKind::Value, &["Holder: cannot save its state: not today"]);
    assert_refused(
        refusal(false),
        ErrorKind::Value,
        &["Holder: cannot save its state: panicked: no way"],
    );
}
