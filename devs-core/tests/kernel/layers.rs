//! Reads the kernel's source, to hold its imports to one direction and its types to one name each.

use std::collections::BTreeMap;
use std::path::Path;

/// From the bottom.
const LAYERS: [&str; 11] = [
    "table", "time", "error", "port", "schedule", "mail", "model", "engine", "snapshot", "run",
    "seam",
];

/// The code of each file but the root, by its module path, without comments.
fn sources() -> BTreeMap<Vec<String>, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut found, mut waiting) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if !path.ends_with("lib.rs") {
            let module = path.strip_prefix(&root).unwrap().with_extension("");
            let text = std::fs::read_to_string(&path).unwrap();
            let code: Vec<_> = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
            found.insert(
                module.iter().map(|it| it.to_string_lossy().into()).collect(),
                code.join("\n"),
            );
        }
    }
    found
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

/// The words that follow a prefix. What a macro expands to in the user's crate does not count.
fn after<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let places = code.match_indices(prefix).filter(|(at, _)| !code[..*at].ends_with('$'));
    places.map(|(at, _)| first_word(&code[at + prefix.len()..]))
}

#[test]
fn each_layer_imports_only_from_those_below_it() {
    let height = |name: &str| LAYERS.iter().position(|layer| *layer == name);
    for (module, code) in sources() {
        let own = height(&module[0]).unwrap_or_else(|| panic!("{module:?} is in no layer"));
        for used in after(&code, "crate::") {
            let is_macro = used == "ports";
            assert!(
                is_macro || height(used).is_some_and(|it| it <= own),
                "{module:?} uses crate::{used}"
            );
        }
        let out_of_layer = format!("use {}", "super::".repeat(module.len()));
        assert!(!code.lines().any(|line| line.starts_with(&out_of_layer)), "{module:?}");
    }
}

#[test]
fn within_a_layer_only_executives_and_the_parts_that_they_edit_form_a_circle() {
    let mut uses = BTreeMap::<String, Vec<String>>::new();
    for (module, code) in sources().iter().filter(|(module, _)| module.len() > 1) {
        let (layer, own) = (&module[0], &module[1]);
        let prefixes = [format!("crate::{layer}::"), "super::".repeat(module.len() - 1)];
        let used = prefixes.iter().flat_map(|prefix| after(code, prefix)).filter(|it| it != own);
        uses.entry(format!("{layer}::{own}"))
            .or_default()
            .extend(used.map(|it| format!("{layer}::{it}")));
    }
    // Whatever is on no circle uses nothing that is left, or is used by nothing that is left.
    while let Some(free) = uses.keys().find(|&name| {
        !uses[name].iter().any(|it| uses.contains_key(it))
            || !uses.values().flatten().any(|it| it == name)
    }) {
        uses.remove(&free.clone());
    }
    assert_eq!(Vec::from_iter(uses.keys()), ["model::behaviour", "model::editor", "model::part"]);
}

#[test]
fn no_two_types_share_a_name() {
    let mut seen = BTreeMap::new();
    for (module, code) in sources() {
        for line in code.lines() {
            let item =
                line.split_once(' ').filter(|it| it.0.starts_with("pub")).map_or(line, |it| it.1);
            if let Some(("struct" | "enum" | "trait" | "type", rest)) = item.split_once(' ') {
                let name = first_word(rest);
                assert_eq!(
                    seen.insert(name.to_owned(), module.clone()),
                    None,
                    "{name} in {module:?}"
                );
            }
        }
    }
}
