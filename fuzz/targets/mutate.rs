//! A fuzzer cannot guess a MAC, so it also gets to edit a genuine token.

/// `token` with a range that the first two bytes of `edit` pick replaced by the rest of `edit`.
pub fn splice(token: &[u8], edit: &[u8]) -> Vec<u8> {
    let [at, removed, inserted @ ..] = edit else { return token.to_vec() };
    let start = usize::from(*at) * token.len() / 255;
    let end = token.len().min(start + usize::from(*removed));
    [&token[..start], inserted, &token[end..]].concat()
}
