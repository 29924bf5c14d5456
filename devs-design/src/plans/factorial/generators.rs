//! Reading generators such as `E = ABC`.

use crate::aliasing::{Aliasing, Column, MOST_BASIC};
use crate::error::{Error, Result, find_factor, require};
use crate::term::{self, Term};

/// The textbooks keep I for the constant column.
const LETTERS: &str = "ABCDEFGHJKLMNOPQRSTUVWXYZ";

struct Generator {
    made: usize,
    word: Term,
    negative: bool,
}

pub(super) fn read(names: &[String], texts: &[String]) -> Result<Aliasing> {
    let within = |text: &str, error| Error::Invalid(format!("in the generator {text:?}, {error}"));
    let generators = texts.iter().map(|text| parse(names, text).map_err(|e| within(text, e)));
    let generators = generators.collect::<Result<Vec<_>>>()?;

    let mut columns = vec![None; names.len()];
    let mut basic = 0;
    for (factor, name) in names.iter().enumerate() {
        let count = generators.iter().filter(|generator| generator.made == factor).count();
        require!(count <= 1, "the factor {name:?} has {count} generators");
        if count == 0 {
            require!(
                basic < MOST_BASIC,
                "{} factors with {} generators take more than the limit of {} designs; use a \
                 smaller fraction",
                names.len(),
                texts.len(),
                1 << MOST_BASIC
            );
            columns[factor] = Some(Column::of(1 << basic));
            basic += 1;
        }
    }
    for (Generator { made, word, negative }, text) in generators.into_iter().zip(texts) {
        let mut column = Column { bits: 0, negative };
        for factor in word {
            let Some(part) = columns[factor] else {
                let problem = format!("{:?} is used before it is generated", names[factor]);
                return Err(within(text, Error::Invalid(problem)));
            };
            column = column * part;
        }
        require!(column.bits != 0, "the generator {text:?} makes its factor constant");
        let same = |other: &Option<Column>| other.is_some_and(|other| other.bits == column.bits);
        if let Some(other) = columns.iter().position(same) {
            let (term, with) = (names[made].clone(), vec![names[other].clone()]);
            return Err(Error::Aliased { term, with });
        }
        columns[made] = Some(column);
    }
    Ok(Aliasing { columns: columns.into_iter().flatten().collect(), basic })
}

fn parse(names: &[String], text: &str) -> Result<Generator> {
    let Some((left, right)) = text.split_once('=') else {
        return Err(Error::Invalid("there is no =, as in \"D = ABC\" or \"d = a*b*c\"".into()));
    };
    let (left, right) = (left.trim(), right.trim());
    let negative = right.starts_with(['-', '−']);
    let right = right.strip_prefix(['-', '−', '+']).unwrap_or(right).trim();
    // A generator is all in names or all in letters, since a name may be another factor's letter.
    let named = find_factor(names, left).and_then(|made| Ok((made, term::parse(names, right)?)));
    let (made, word) = named.or_else(|error| in_letters(names, left, right).ok_or(error))?;
    require!(word.windows(2).all(|pair| pair[0] != pair[1]), "a factor stands twice");
    Ok(Generator { made, word, negative })
}

fn in_letters(names: &[String], left: &str, right: &str) -> Option<(usize, Term)> {
    let named_by_letters = names.iter().all(|name| name.chars().count() == 1);
    let factor = |letter: char| {
        let named = names.iter().position(|name| name.chars().eq([letter]));
        let counted = LETTERS.find(letter).filter(|&position| position < names.len());
        if named_by_letters {
            named
        } else {
            counted.filter(|_| named.is_none() || named == counted)
        }
    };
    let letters = right.chars().filter(|&c| c != '*' && !c.is_whitespace());
    let mut word = letters.map(factor).collect::<Option<Term>>()?;
    word.sort_unstable();
    Some((factor(left.parse().ok()?)?, word))
}
