//! The likely fix for a misspelt name.

use crate::error::quoted;

const MOST_LISTED: usize = 10;
/// An edit distance costs the product of two lengths, so long names are not compared.
const LONGEST_COMPARED: usize = 200;

/// Words the fix for an unknown name: the nearest known one, or else a list of them.
///
/// ```
/// use devs_input::did_you_mean;
///
/// assert_eq!(did_you_mean("strat", ["start", "stop"]), r#"did you mean "start"?"#);
/// assert_eq!(did_you_mean("go", ["start", "stop"]), r#"expected one of "start", "stop""#);
/// ```
pub fn did_you_mean<S: AsRef<str>>(unknown: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<S> = known.into_iter().collect();
    let known = || known.iter().map(AsRef::as_ref);
    if let Some(name) = nearest(unknown, known()) {
        return format!("did you mean {}?", quoted(name));
    }
    let listed = known().take(MOST_LISTED).map(quoted).collect::<Vec<_>>().join(", ");
    match known().len() {
        0 => "none is declared".to_owned(),
        1 => format!("expected {listed}"),
        2..=MOST_LISTED => format!("expected one of {listed}"),
        count => format!("expected one of {listed} and {} more", count - MOST_LISTED),
    }
}

pub(crate) fn nearest<'a>(unknown: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if unknown.len() > LONGEST_COMPARED {
        return None;
    }
    let unknown = unknown.trim().to_lowercase();
    let allowed = (unknown.chars().count() / 3).max(1);
    known
        .filter(|name| name.len().abs_diff(unknown.len()) <= 4 * allowed)
        .map(|name| (strsim::osa_distance(&unknown, &name.to_lowercase()), name))
        .filter(|&(distance, name)| distance <= allowed && distance < name.chars().count())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}
