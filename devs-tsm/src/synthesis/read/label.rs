//! From the text on an arrow or a lifeline to a name.

use devs_core::Time;
use devs_output::sequence::Notation;
use regex_lite::Captures;

use crate::synthesis::place::quoted;

/// The text as it is shown, on one line and without styling.
pub(super) fn plain(notation: Notation, text: &str) -> String {
    decoded(notation, &unstyled(notation, text))
}

/// The name of a message, and the duration in braces at its end.
pub(super) fn message(notation: Notation, text: &str) -> Result<(String, Option<Time>), String> {
    let text = unstyled(notation, text);
    let braces = text.strip_suffix('}').and_then(|text| text.rsplit_once('{'));
    let (name, wait) = match braces.map(|(name, inside)| (name, inside.trim())) {
        Some((name, inside))
            if pattern!(r"(?i)^(?:[-+]?[.,]?\d|inf(?:inity)?$)").is_match(inside) =>
        {
            let wait = inside.parse().ok().filter(|wait: &Time| wait.is_finite());
            let fix =
                "write a number such as {2.5}, from 0 to 7e13 with at most 15 decimals and no unit";
            (name, Some(wait.ok_or_else(|| format!("{} is no duration; {fix}", quoted(inside)))?))
        }
        _ if text.contains('}') && pattern!(r"(?:^|\s)\{\s*[\d.]+\s*\}").is_match(&text) => {
            return Err("a duration must end the message; move it there".to_owned());
        }
        _ => (text.as_str(), None),
    };
    let name = decoded(notation, name);
    Ok((if name.is_empty() { "(unnamed)".to_owned() } else { name }, wait))
}

fn unstyled(notation: Notation, text: &str) -> String {
    if !text.contains(['\\', '<', '*', '"', ':']) {
        return text.trim().to_owned();
    }
    let text = match notation {
        Notation::PlantUml => {
            let text = pattern!(r"\\[\\nrlt]")
                .replace_all(text, |code: &Captures| if &code[0] == r"\\" { r"\" } else { " " });
            let tag = pattern!(r"(?i)</?(?:[biusw]|color|font|size|back|strike)(?:[: ][^<>]*)?>");
            let pair = pattern!(r#"\*\*([^*]+)\*\*|""([^"]+)"""#);
            pair.replace_all(&tag.replace_all(&text, ""), "$1$2").into_owned()
        }
        Notation::Mermaid => {
            pattern!(r"(?i)^\s*:?(?:no)?wrap:|<br\s*/?>").replace_all(text, " ").into_owned()
        }
    };
    text.trim().to_owned()
}

/// Replaces character codes, and makes all white space single spaces.
fn decoded(notation: Notation, text: &str) -> String {
    let codes = match notation {
        Notation::PlantUml => pattern!(r"<U\+(?<hex>[[:xdigit:]]{4,5})>|&#(?<code>\d+);"),
        Notation::Mermaid => pattern!(r"#(?<code>\w+);"),
    };
    let letter = |found: &Captures| match found.name("hex") {
        Some(hex) => char::from_u32(u32::from_str_radix(hex.as_str(), 16).ok()?),
        None => match &found["code"] {
            "amp" => Some('&'),
            "lt" => Some('<'),
            "gt" => Some('>'),
            "quot" => Some('"'),
            "nbsp" => Some(' '),
            number => char::from_u32(number.parse().ok()?),
        },
    };
    let replace =
        |found: &Captures| letter(found).map_or_else(|| found[0].to_owned(), String::from);
    let text =
        if text.contains(['<', '#']) { codes.replace_all(text, replace) } else { text.into() };
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
