//! The passes use only what a user's own pass could: nothing that the IR or the analyses hide from
//! their documentation. The compiler has no lint for that, so this reads the formatted source.

use std::collections::BTreeSet;
use std::path::Path;

fn sources(folder: &Path) -> Vec<String> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let read = |path: &Path| vec![std::fs::read_to_string(path).unwrap()];
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { read(&path) }).collect()
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// How a use of the method, field or variant that `line` declares inside `owner` would be written.
fn spelling(owner: &str, line: &str) -> Option<String> {
    if let Some(method) = line.strip_prefix("pub fn ").or(line.strip_prefix("pub const fn ")) {
        Some(format!(".{}(", first_word(method)))
    } else if let Some(name) = owner.strip_prefix("pub enum ") {
        line.starts_with(char::is_uppercase)
            .then(|| format!("{}::{}", first_word(name), first_word(line)))
    } else {
        let field = line.strip_prefix("pub ").filter(|_| owner.starts_with("pub struct Function"));
        field.map(|field| format!(".{}", first_word(field)))
    }
}

/// The spellings that can only mean something hidden.
fn hidden_spellings(sources: &[String]) -> BTreeSet<String> {
    let (mut hidden, mut documented) = (BTreeSet::new(), BTreeSet::new());
    let (mut owner, mut is_owner_hidden, mut is_marked, mut has_doc) = ("", false, false, false);
    for line in sources.iter().flat_map(|source| source.lines()) {
        let item = line.trim_start();
        if item.starts_with("#[") || item.starts_with("///") {
            is_marked |= item == "#[doc(hidden)]";
            has_doc |= item.starts_with("///");
            continue;
        }
        if item == line && !item.is_empty() {
            (owner, is_owner_hidden) = (item, is_marked);
        } else if is_marked || is_owner_hidden {
            hidden.extend(spelling(owner, item));
        } else if has_doc {
            documented.extend(spelling(owner, item));
        }
        (is_marked, has_doc) = (false, false);
    }
    &hidden - &documented
}

#[test]
fn passes_use_nothing_hidden() {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let libraries = ["ir/src", "analysis/src"].map(|folder| sources(&crates.join(folder)));
    let mut forbidden = hidden_spellings(&libraries.concat());
    for known in [".morph(", ".details(", ".flags", "Op::Opaque"] {
        assert!(forbidden.contains(known), "the scan missed `{known}`");
    }
    forbidden.extend(["::internal", "func[", "editor["].map(String::from));

    // A pass's own method or field may have the same name as a hidden one.
    let passes = sources(&crates.join("opt/src")).concat().replace("self.", "self ");
    let is_used = |spelling: &&String| {
        let mut after = passes.split(spelling.as_str()).skip(1);
        after.any(|rest| {
            spelling.ends_with(['(', '[']) || first_word(rest).is_empty() && !rest.starts_with('(')
        })
    };
    let used: Vec<_> = forbidden.iter().filter(is_used).collect();
    assert!(used.is_empty(), "passes use {used:?}");
}
