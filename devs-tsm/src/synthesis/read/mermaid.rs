//! Mermaid's sequence diagrams.

use devs_output::sequence::Notation;

use super::builder::{Builder, Line, keyword};
use crate::Error;
use crate::synthesis::diagram::{Diagram, Role};

/// A participant in a message. It may hold spaces and hyphens.
const NAME: &str = r"([^-+<>:,;/\\()\s](?:[^+<>:,;]*?[^-+<>:,;\s])??)";

/// The colours of CSS that can open the label of a box, nearly all.
const COLOUR: &str = concat!(
    r"(?:rgb|hsl)a?\s*\([^)]*\)|(?:transparent|(?:light|dark|medium|pale|deep|alice|sky|steel|",
    r"slate|sea|royal|powder|forest|lime|spring|hot|misty|ghost|antique)*(?:aqua|aquamarine|",
    r"azure|beige|bisque|black|blue|brown|coral|cornsilk|crimson|cyan|fuchsia|gainsboro|gold|",
    r"goldenrod|gr[ae]y|green|honeydew|indigo|ivory|khaki|lavender|lime|linen|magenta|maroon|",
    r"navy|olive|orange|orchid|pink|plum|purple|red|rose|salmon|silver|snow|tan|teal|thistle|",
    r"tomato|turquoise|violet|wheat|white|whitesmoke|yellow))(?:\s|$)",
);

pub(super) fn is_start(line: &str) -> bool {
    let (word, rest) = keyword(line);
    word == "sequencediagram" && (rest.is_empty() || rest.starts_with([';', '%']))
}

/// How many of the lines after its start belong to a diagram.
pub(super) fn length(lines: &[Line]) -> usize {
    let ends = |line: &Line| {
        is_start(line.text) || ["---", "-->"].contains(&line.text) || line.text.starts_with("</")
    };
    // Only the front matter of another diagram may follow a rule, so that no message is lost.
    let is_rule = |at: usize| lines[at].text == "---";
    let opens = |at: usize| {
        let mut after = lines[at + 1..].iter().skip_while(|line| line.text != "---").skip(1);
        after.find(|line| !is_blank(line)).is_some_and(|line| is_start(line.text))
    };
    let end = (0..lines.len()).find(|&at| ends(&lines[at]) && (!is_rule(at) || opens(at)));
    end.unwrap_or(lines.len())
}

fn is_blank(line: &Line) -> bool {
    line.text.is_empty() || line.text.starts_with("%%")
}

/// Reads a diagram, of which the lines `before` may end in its front matter.
pub(super) fn read(before: &[Line], lines: &[Line]) -> Result<Diagram, Error> {
    let mut builder = Builder::new(Notation::Mermaid, &lines[0].place);
    let mut parts = before.rsplit(|line| line.text == "---");
    if let (Some(between), Some(matter), Some(_)) = (parts.next(), parts.next(), parts.next())
        && between.iter().find(|line| !line.text.is_empty()).is_none_or(is_blank)
    {
        let title = matter.iter().find_map(|line| line.text.strip_prefix("title:"));
        builder.title(title.unwrap_or("").trim().trim_matches(['"', '\'']));
    }
    let mut lines = lines.iter();
    while let Some(line) = lines.next() {
        builder.place = line.place.clone();
        let (word, rest) = keyword(line.text);
        let closer = match word.as_str() {
            "accdescr" if rest.starts_with('{') => "}",
            "accdescr" | "acctitle" if rest.starts_with(':') => continue,
            _ if line.text.starts_with("%%{") => "}%%",
            _ => {
                statements(line.text).try_for_each(|text| statement(&mut builder, text))?;
                continue;
            }
        };
        if !line.text.contains(closer) && !lines.any(|line| line.text.contains(closer)) {
            return Err(line.place.mistake(format!("this has no closing {closer:?}")));
        }
    }
    builder.finish()
}

/// Splits a line at each `;` that ends no character code, up to a comment.
fn statements(line: &str) -> impl Iterator<Item = &str> {
    let is_code = |before: &str| {
        let name = before.trim_end_matches(|letter: char| letter.is_ascii_alphanumeric());
        name.len() < before.len() && name.ends_with('#')
    };
    let ends = line.match_indices(';').map(|(at, _)| at).filter(move |&at| !is_code(&line[..at]));
    (ends.chain([line.len()]))
        .scan(0, |start, end| Some(line[std::mem::replace(start, end + 1)..end].trim()))
        .take_while(|text| !text.starts_with("%%") && !text.starts_with('#'))
        .filter(|text| !text.is_empty())
}

fn statement(builder: &mut Builder, text: &str) -> Result<(), Error> {
    let (word, rest) = keyword(text);
    // Unlike a keyword, a participant such as `link` or `title-service` runs into its arrow.
    let is_keyword = !text[word.len()..].starts_with(['-', '.']) && !rest.starts_with("->");
    match if is_keyword { word.as_str() } else { "" } {
        "sequencediagram" | "autonumber" | "activate" | "deactivate" if !rest.contains('>') => {
            Ok(())
        }
        "link" | "links" | "properties" | "details"
            if rest.split_once(':').is_some_and(|(name, _)| !name.contains(['>', ')'])) =>
        {
            Ok(())
        }
        "title" => {
            builder.title(rest.trim_start_matches(':'));
            Ok(())
        }
        "participant" => declaration(builder, rest, Role::Machine),
        "actor" => declaration(builder, rest, Role::Actor),
        "box" => {
            builder.open_box(&pattern!("(?i)^(?:", COLOUR, ")").replace(uncommented(rest), ""))
        }
        "rect" => builder.open_group(),
        "note" => {
            let note = pattern!(r"(?i)^(?:over|left of|right of)\s+([^:]+):(.*)$").captures(rest);
            let Some(note) = note else { return builder.statement(text) };
            builder.note(&note[1].split(',').collect::<Vec<_>>(), &note[2])
        }
        "alt" | "else" | "opt" | "loop" | "end" | "par" | "par_over" | "and" | "critical"
        | "option" | "break" | "create" | "destroy" => builder.statement(uncommented(text)),
        _ => message(builder, text),
    }
}

fn uncommented(text: &str) -> &str {
    pattern!(r"(?:^|\s)(?:%%|#\w*(?:\s|$))").find(text).map_or(text, |found| &text[..found.start()])
}

fn declaration(builder: &mut Builder, text: &str, role: Role) -> Result<(), Error> {
    let parts = pattern!(r"(?i)^([^<>:,;@]+?)\s*(?:@\{([^}]*)\})?(?:\s+as\s+(.*))?$");
    let Some(parts) = parts.captures(uncommented(text).trim()) else {
        return Err(builder.place.mistake("expected a name, or a name, \"as\" and a label"));
    };
    let settings = parts.get(2).map_or("", |settings| settings.as_str());
    let setting = |key: &str| {
        let pair = pattern!(r#"(\w+)["']?\s*:\s*(?:"([^"]*)"|'([^']*)'|([^,]*))"#);
        let found = pair.captures_iter(settings).find(|found| &found[1] == key)?;
        Some(found.iter().skip(2).flatten().next()?.as_str().trim())
    };
    let role = if setting("type") == Some("actor") { Role::Actor } else { role };
    let label = parts.get(3).map(|label| label.as_str()).or_else(|| setting("alias"));
    builder.declare(&parts[1], label, Some(role)).map(drop)
}

fn message(builder: &mut Builder, text: &str) -> Result<(), Error> {
    let arrow = pattern!(
        "^",
        NAME,
        r"\s*(?:\(\))?\s*(<<--?>>|--?(?:>>?|[xX]|\)|\|[\\/]|\\\\|//)|(?:[\\/]\||\\\\|//)--?)",
        r"\s*(?:\(\)|[-+])?\s*",
        NAME,
        r"\s*$"
    );
    let Some((parts, label)) =
        text.split_once(':').and_then(|(head, label)| Some((arrow.captures(head)?, label)))
    else {
        if arrow.is_match(text) {
            return Err(builder.place.mistake("a message needs a colon and then its name"));
        }
        return builder.statement(text);
    };
    let (left, right) = (builder.lifeline(&parts[1])?, builder.lifeline(&parts[3])?);
    match &parts[2] {
        arrow if arrow.starts_with('<') => Err(builder.two_heads()),
        arrow if arrow.ends_with(['x', 'X']) => Err(builder.lost_message()),
        arrow if arrow.starts_with('-') => builder.message(left, right, label),
        _ => builder.message(right, left, label),
    }
}
