//! Names in messages: the one that was likeliest meant, and how a query must write one.

use std::borrow::Cow;

use super::parsing::is_letter;

/// Longer text is cut short in messages, and is not searched for typing errors.
const MAX_LENGTH: usize = 120;
const MAX_EDITS: usize = 4;

/// The candidate that is the fewest edits from `name`, if any is close. Of equals, the first.
pub fn nearest<'c>(name: &str, candidates: &mut dyn Iterator<Item = &'c str>) -> Option<&'c str> {
    if name.len() > MAX_LENGTH {
        return None;
    }
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();

    // Allow an edit for every three characters, and fewer once a candidate has been found.
    let mut allowed_edits = if length <= 1 { 0 } else { (length / 3).clamp(1, MAX_EDITS) };
    let mut best = None;
    for candidate in candidates {
        // People leave out an IRI's namespace, or get only its last part wrong.
        let compared = if name.contains('/') { candidate } else { local_part(candidate) };
        if compared.chars().count().abs_diff(length) > allowed_edits {
            continue;
        }
        let edits = strsim::osa_distance(&wanted, &compared.to_lowercase());
        if edits == 0 {
            return Some(candidate);
        }
        if edits <= allowed_edits {
            best = Some(candidate);
            allowed_edits = edits - 1;
        }
    }
    best
}

/// A sentence to append to a message, or nothing if no candidate is near.
pub fn did_you_mean(sigil: &str, name: &str, candidates: &mut dyn Iterator<Item = &str>) -> String {
    match nearest(name, candidates) {
        Some(near) => format!(" Did you mean `{sigil}{}`?", quote_name(near)),
        None => String::new(),
    }
}

/// A label or an attribute's name, with quotes or angle brackets if a query needs them.
pub fn quote_name(name: &str) -> String {
    let is_word = name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c == '-');
    let name = abridge(name);
    if is_word {
        name.into_owned()
    } else if name.contains("://") && !name.contains(' ') {
        format!("<{name}>")
    } else {
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}

pub fn abridge(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(MAX_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// What follows an IRI's namespace. Any other name stays whole.
fn local_part(name: &str) -> &str {
    match name.rfind(['/', '#']) {
        Some(at) if name.contains("://") => &name[at + 1..],
        _ => name,
    }
}
