//! Names as people type them.

/// The longest list of names that helps in a message, in characters.
const LONGEST_LIST: usize = 800;
/// No name is this long, and comparing takes time in proportion.
const LONGEST_NAME: usize = 200;
/// The Jaro-Winkler similarity from which one name is taken for a part of another.
const MIN_SIMILARITY: f64 = 0.88;

fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|letter| !"-_ ".contains(*letter)).map(|letter| letter.to_ascii_lowercase())
}

/// The one of `known` that `name` is, but for letter case, hyphens, underscores and spaces.
pub(crate) fn respelt<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let exact = known.iter().find(|&&own| own == name);
    exact.or_else(|| known.iter().find(|own| folded(own).eq(folded(name)))).copied()
}

/// The end of a message about an unknown `name`: a suggestion, or else `known` after an `introduction`.
pub(crate) fn hint(name: &str, known: &[&str], introduction: &str) -> String {
    let list = known.join(", ");
    match closest(name, known) {
        Some(closest) => format!("; did you mean `{closest}`?"),
        None if (1..=LONGEST_LIST).contains(&list.len()) => format!("; {introduction} {list}"),
        None => String::new(),
    }
}

fn closest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = String::from_iter(folded(name).take(LONGEST_NAME));
    let known = Vec::from_iter(known.iter().map(|&own| (String::from_iter(folded(own)), own)));
    let typos = known.iter().map(|(plain, own)| (strsim::damerau_levenshtein(&name, plain), *own));
    let mistyped = typos.min().filter(|&(count, _)| count <= (name.len() + 1) / 4).map(|(_, own)| own);
    mistyped.or_else(|| {
        let alike = known.iter().map(|(plain, own)| (strsim::jaro_winkler(&name, plain), *own));
        let best = alike.max_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|&(similarity, _)| similarity >= MIN_SIMILARITY).map(|(_, own)| own)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::Keys;
    use crate::{lte::LteConfig, nr::NrConfig, sidelink::SidelinkConfig};

    #[test]
    fn no_two_keys_differ_only_in_spelling() {
        let nr = NrConfig::default().all_keys();
        for keys in [nr, LteConfig::default().all_keys(), SidelinkConfig::default().all_keys()] {
            let distinct = keys.keys().map(|key| String::from_iter(folded(key)));
            assert_eq!(std::collections::BTreeSet::from_iter(distinct).len(), keys.len());
        }
    }

    #[test]
    fn a_typo_or_a_beginning_gets_a_suggestion_and_anything_else_a_list() {
        let hint = |name| hint(name, &["ues", "load", "snr_db"], "only");
        assert_eq!([hint("UEz"), hint("snr")], ["; did you mean `ues`?", "; did you mean `snr_db`?"]);
        assert_eq!(hint("colour"), "; only ues, load, snr_db");
    }
}
