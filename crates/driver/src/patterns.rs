//! Lists of names, such as those of flags or of passes, in which an entry may stand for a family.

/// Whether `name` is one of `patterns`, in which a last `*` stands for any ending.
pub fn is_among(name: &str, patterns: &[&str]) -> bool {
    let matches = |pattern: &&str| match pattern.strip_suffix('*') {
        Some(start) => name.starts_with(start),
        None => name == *pattern,
    };
    patterns.iter().any(matches)
}
