//! The filter by component path.

/// How much of a component a trace holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Visibility {
    Hidden,
    /// It may come to hold a selected component, so its place in the structure is kept.
    Frame,
    Selected,
}

#[derive(Default)]
pub(crate) struct Selection {
    /// Each path, and whether it has matched yet.
    patterns: Vec<(String, bool)>,
}

impl Selection {
    pub(crate) fn new(patterns: &[String]) -> Self {
        Self { patterns: patterns.iter().map(|pattern| (pattern.clone(), false)).collect() }
    }

    /// Judges the component at `path`, of which the first `top` bytes are the top model's name.
    pub(crate) fn judge(&mut self, path: &str, top: usize, coupled: bool) -> Visibility {
        let below_top = path.get(top + 1..);
        let verdicts = self.patterns.iter_mut().map(|(pattern, matched)| {
            let relative = below_top.map_or(Visibility::Frame, |path| compare(pattern, path));
            let verdict = compare(pattern, path).max(relative);
            *matched |= verdict == Visibility::Selected;
            verdict
        });
        match verdicts.max().unwrap_or(Visibility::Selected) {
            Visibility::Frame if !coupled && below_top.is_some() => Visibility::Hidden,
            verdict => verdict,
        }
    }

    pub(crate) fn unmatched(&self) -> Option<&str> {
        self.patterns.iter().find(|(_, matched)| !matched).map(|(pattern, _)| pattern.as_str())
    }
}

fn compare(pattern: &str, path: &str) -> Visibility {
    let mut names = path.trim_start_matches('/').split('/');
    for wanted in pattern.trim_matches('/').split('/') {
        match names.next() {
            None => return Visibility::Frame,
            Some(name) if !matches(wanted, name) => return Visibility::Hidden,
            Some(_) => {}
        }
    }
    Visibility::Selected
}

/// Only `*` is special, because names such as `server[3]` are common.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(head).and_then(|name| name.strip_suffix(tail));
    let rest = |between| {
        middle.split('*').try_fold(between, |name: &str, part| Some(name.split_once(part)?.1))
    };
    between.and_then(rest).is_some()
}
