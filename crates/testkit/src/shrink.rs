//! Cuts a failing program down to one that a person can read.

/// The text with as many lines removed as leaves it failing.
pub fn shrink(text: &str, still_fails: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    let mut chunk = lines.len() / 2;
    while chunk > 0 {
        let (before, mut start) = (lines.len(), 0);
        while start + chunk <= lines.len() {
            let rest = [&lines[..start], &lines[start + chunk..]].concat();
            if still_fails(&rest.join("\n")) { lines = rest } else { start += chunk.div_ceil(4) }
        }
        if lines.len() == before {
            chunk = chunk * 3 / 4;
        }
    }
    lines.join("\n")
}
