//! Reads the attributes out of the text of a function's header or of a call, and puts others in.

use std::ops::Range;

use ssa_opt_ir::internal::{Access, Attribute, Attributes, MemoryEffects, Site};
use ssa_opt_ir::{Context, Function};

use super::Decoder;
use crate::syntax::{Cursor, starts_constant};

/// What stands in for each operand or parameter while the pieces around them are read as one text.
const HOLE: &str = "\0";

/// What may follow the attributes in a header, or in an `invoke`.
const AFTER_ATTRIBUTES: &[&str] =
    &["section", "partition", "comdat", "gc", "prefix", "prologue", "personality", "to"];

/// The text of a site, and where in it each list of attributes stands.
struct Lists {
    text: String,
    params: Vec<Range<usize>>,
    function: Range<usize>,
}

impl Lists {
    fn find(func: &Function, site: Site) -> Option<Self> {
        let pieces = match site {
            Site::Definition => &func.header_text[..],
            Site::Call(call) => func.template(call),
        };
        // A NUL in a string would pass for a hole, so it becomes an escape of the same meaning.
        let pieces: Vec<_> =
            pieces.iter().map(|&piece| func.text(piece).replace(HOLE, "\\00")).collect();
        let text = pieces.join(HOLE);
        let mut cursor = Cursor::probe(&text, 0);
        if let Site::Definition = site {
            cursor
                .skip_to_type(|_| {})
                .and_then(|()| cursor.ty())
                .and_then(|_| cursor.ident())
                .ok()?;
        } else {
            cursor.jump_to(pieces.first()?.len() + HOLE.len());
        }
        let params = param_lists(&mut cursor)?;
        while let word @ ("unnamed_addr" | "local_unnamed_addr" | "addrspace") = cursor.peek_word()
        {
            cursor.skip_attribute(word).ok()?;
        }
        let function = skip_list(&mut cursor)?;
        Some(Self { text, params, function })
    }
}

fn param_lists(cursor: &mut Cursor) -> Option<Vec<Range<usize>>> {
    let mut lists = Vec::new();
    cursor.eat(b'(').then_some(())?;
    while !cursor.eat(b')') {
        if !cursor.eat_word("...") {
            cursor.ty().ok()?;
            lists.push(skip_list(cursor)?);
            cursor.eat(HOLE.as_bytes()[0]).then_some(())?;
            cursor.eat(b',');
        }
    }
    Some(lists)
}

/// Steps over attributes, and gives their place, with the space before them.
pub(super) fn skip_list(cursor: &mut Cursor) -> Option<Range<usize>> {
    let start = cursor.end;
    while next_attribute(cursor)?.is_some() {}
    Some(start..cursor.end)
}

/// The alignment in the text before an argument, such as `, ptr align 8 `.
pub(super) fn alignment_in(text: &str) -> Option<u64> {
    let mut cursor = Cursor::probe(text, 0);
    while !cursor.at_end() && !cursor.eat_word("align") {
        cursor.skip_token();
    }
    cursor.eat(b'(');
    cursor.peek_word().parse().ok()
}

pub(super) fn is_attribute_start(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_lowercase())
        && !AFTER_ATTRIBUTES.contains(&word)
        && !starts_constant(word)
}

/// The text of the attribute or group number at the cursor, if there is one.
fn next_attribute<'t>(cursor: &mut Cursor<'t>) -> Option<Option<&'t str>> {
    let (start, word) = (cursor.at, cursor.peek_word());
    match cursor.peek() {
        b'#' => drop(cursor.ident().ok()?),
        b'"' => drop(cursor.skip_string_attribute().ok()?),
        _ if is_attribute_start(word) => cursor.skip_attribute(word).ok()?,
        _ => return Some(None),
    }
    Some(Some(&cursor.source[start..cursor.end]))
}

impl Decoder<'_> {
    pub(super) fn attributes(self, func: &Function, site: Site) -> Option<Attributes> {
        let Lists { text, params, function } = Lists::find(func, site)?;
        let decode = |list: Range<usize>| self.decode(Cursor::probe(&text[list], 0));
        let params = params.into_iter().map(decode).collect::<Option<_>>()?;
        Some(Attributes { function: decode(function)?, params })
    }

    /// Decodes a list of attributes, with each group number replaced by the group's attributes.
    pub(super) fn decode(self, mut cursor: Cursor) -> Option<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while let Some(text) = next_attribute(&mut cursor)? {
            let Some(number) = text.strip_prefix('#') else {
                attributes.push(self.attribute(text));
                continue;
            };
            if let Some(group) = self.tables.attribute_groups.get(number.parse().ok()?) {
                let mut cursor = self.at(group.start as usize);
                while let Some(text) = next_attribute(&mut cursor)? {
                    attributes.push(self.attribute(text));
                }
            }
        }
        Some(attributes)
    }

    pub(super) fn spell_all(self, attributes: &[Attribute]) -> String {
        attributes.iter().map(|attribute| spell(self.context, attribute)).collect()
    }

    fn attribute(self, text: &str) -> Attribute {
        let mut cursor = Cursor::probe(text, 0);
        let copied = (cursor.eat_word("byval") && cursor.eat(b'(')).then(|| self.ty(&mut cursor));
        copied.flatten().map_or_else(|| untyped_attribute(text), Attribute::ByValue)
    }

    /// Gives `site` the `new` attributes. Only the lists that change are spelled again.
    pub(super) fn set_attributes(self, func: &mut Function, site: Site, new: &Attributes) {
        let old = self.attributes(func, site).expect("the attributes were read before");
        let Lists { mut text, params, function } = Lists::find(func, site).expect("as above");
        let params = params.into_iter().zip(old.params.iter().zip(&new.params));
        for (place, (old, new)) in params.chain([(function, (&old.function, &new.function))]).rev()
        {
            if old != new {
                text.replace_range(place, &self.spell_all(new));
            }
        }
        let pieces: Vec<_> = text.split(HOLE).map(|piece| func.add_text(piece)).collect();
        match site {
            Site::Definition => func.header_text = pieces,
            Site::Call(call) => func.set_template(call, &pieces),
        }
    }
}

fn untyped_attribute(text: &str) -> Attribute {
    let word = Cursor::probe(text, 0).peek_word();
    let argument =
        text[word.len()..].trim_matches(|c: char| c.is_whitespace() || "=()".contains(c));
    match word {
        "memory" => Attribute::Memory(memory_effects(argument)),
        "argmemonly" | "inaccessiblemem_or_argmemonly" => {
            Attribute::OnlyArgumentMemory(text.into())
        }
        "speculatable" => Attribute::Speculatable,
        "align" if let Ok(bytes) = argument.parse() => Attribute::Align(bytes),
        "noalias" | "initializes" => Attribute::AccessedThrough(text.into()),
        // A group spells this one with `=`, which is valid nowhere else.
        "alignstack" => Attribute::Other(format!("alignstack({argument})").into()),
        _ => Attribute::Other(text.into()),
    }
}

/// Reads a list such as `read, argmem: readwrite, errnomem: write`.
fn memory_effects(list: &str) -> MemoryEffects {
    let (mut arguments, mut inaccessible) = (None, None);
    let (mut default, mut target) = (Access::empty(), Access::empty());
    for item in list.split(',') {
        let (place, word) = item.split_once(':').unwrap_or(("", item));
        let access = match word.trim() {
            "none" => Access::empty(),
            "read" => Access::READ,
            "write" => Access::WRITE,
            _ => Access::all(),
        };
        match place.trim() {
            "" => default = access,
            "argmem" => arguments = Some(access),
            "inaccessiblemem" => inaccessible = Some(access),
            _ => target |= access,
        }
    }
    MemoryEffects {
        arguments: arguments.unwrap_or(default),
        inaccessible: inaccessible.unwrap_or(default),
        target: target | default,
        other: default,
    }
}

/// The text of `attribute`, with a space before it.
fn spell(context: &Context, attribute: &Attribute) -> String {
    let word = |access: Access| ["none", "read", "write", "readwrite"][usize::from(access.bits())];
    match attribute {
        &Attribute::Memory(MemoryEffects { arguments, inaccessible, target, other }) => {
            // Each version has its own names for the target's memory, but the default covers it.
            let other = other | target;
            let exceptions = [("argmem", arguments), ("inaccessiblemem", inaccessible)]
                .into_iter()
                .filter(|&(_, access)| access != other)
                .map(|(place, access)| format!(", {place}: {}", word(access)));
            format!(" memory({}{})", word(other), exceptions.collect::<String>())
        }
        &Attribute::ByValue(ty) => format!(" byval({})", super::types::spell(context, ty)),
        Attribute::Speculatable => " speculatable".to_owned(),
        Attribute::Align(bytes) => format!(" align {bytes}"),
        Attribute::OnlyArgumentMemory(text)
        | Attribute::AccessedThrough(text)
        | Attribute::Other(text) => {
            format!(" {text}")
        }
    }
}
