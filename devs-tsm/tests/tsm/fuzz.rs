//! Model files with their words mixed up.

use devs_input::Text;
use devs_tsm::{Comparison, ModelFile, Verdict};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::random::config;
use crate::sample;

const STRANGERS: [&str; 6] = ["", ".", "remaining", "e\\u0301", "1e-15", "\": 0, \""];

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_model_is_refused_with_its_line_or_can_be_saved_and_analysed(
        file in select(&["barrel.json", "cranes.json"][..]),
        edits in prop::collection::vec(any::<[Index; 2]>(), 1..3),
    ) {
        let text = sample(file);
        let mut parts: Vec<_> = text.as_str().split('"').collect();
        let words: Vec<_> = parts.iter().copied().skip(1).step_by(2).chain(STRANGERS).collect();
        for [place, word] in edits {
            let place = 2 * place.index(parts.len() / 2) + 1;
            parts[place] = *word.get(&words);
        }
        match ModelFile::parse(&Text::new(file, &parts.join("\""))) {
            Err(error) => prop_assert!(error.line().is_some(), "{}", error),
            Ok(model) => {
                let again = ModelFile::parse(&Text::new(file, &model.top().to_json()))?;
                let verdict = Comparison::new(model.top(), again.top()).limit(1000).verdict();
                prop_assert!(!matches!(verdict, Verdict::Different(_)));
            }
        }
    }
}
