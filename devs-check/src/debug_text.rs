//! Compares values by their `Debug` text, which is all that every state and message has.

/// Whether two texts differ at most in the order of entries between braces, as those of equal
/// `HashMap`s and `HashSet`s do.
pub(crate) fn alike(left: &str, right: &str) -> bool {
    left == right || left.len() == right.len() && canonical(left) == canonical(right)
}

/// The text with the entries between each pair of braces sorted.
pub(crate) fn canonical(text: &str) -> String {
    let mut done = String::with_capacity(text.len());
    // For each open bracket: where its entries start in `done`, if it is a brace.
    let mut open = Vec::<Option<Vec<usize>>>::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(quoted_length(rest).unwrap_or(first.len_utf8()));
        if matches!(token, "}" | ")" | "]")
            && let Some(Some(starts)) = open.pop()
        {
            let mut entries: Vec<_> =
                starts.iter().rev().map(|&start| done.split_off(start)).collect();
            for entry in &mut entries {
                *entry = entry.trim_matches([' ', ',']).to_owned();
            }
            entries.sort_unstable();
            done += &entries.join(", ");
        }
        done += token;
        match (token, open.last_mut()) {
            ("{", _) => open.push(Some(vec![done.len()])),
            ("(" | "[", _) => open.push(None),
            (",", Some(Some(starts))) => starts.push(done.len()),
            _ => {}
        }
        rest = after;
    }
    done
}

/// The length of the string or plain character literal that the text starts with.
fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    match characters.next()?.1 {
        '\'' => characters.nth(1).filter(|&(_, end)| end == '\'').map(|(at, _)| at + 1),
        '"' => loop {
            match characters.next()? {
                (at, '"') => return Some(at + 1),
                (_, '\\') => drop(characters.next()),
                _ => {}
            }
        },
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::alike;

    #[test]
    fn the_order_of_a_map_does_not_count_at_any_depth() {
        assert!(alike("S { m: {1: {'a', 'b'}, 2: {}} }", "S { m: {2: {}, 1: {'b', 'a'}} }"));
        assert!(alike(r#"{"a\"}": (1, 2), '{': [3]}"#, r#"{'{': [3], "a\"}": (1, 2)}"#));
    }

    #[test]
    fn the_order_of_lists_tuples_and_text_counts() {
        assert!(!alike("S { v: [1, 2] }", "S { v: [2, 1] }"));
        assert!(!alike("{(1, 2)}", "{(2, 1)}"));
        assert!(!alike(r#""{a, b}""#, r#""{b, a}""#));
        assert!(!alike("{1: 2, 3: 4}", "{1: 4, 3: 2}"));
    }

    #[test]
    fn unbalanced_text_is_compared_as_it_is() {
        assert!(!alike("} {a, \"é", "} {b, \"é"));
    }
}
