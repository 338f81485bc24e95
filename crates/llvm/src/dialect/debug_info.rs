//! Looks up source names, sizes and lines in debug metadata, and rewrites what a declaration covers.

use std::ops::Range;
use std::path::PathBuf;

use ssa_opt_ir::internal::{DebugRecord, Described, Metadata, SourceLocation, Spelling};
use ssa_opt_ir::{Function, Inst, Op};

use super::Decoder;
use crate::syntax::{Cursor, unescape};

/// How many links are followed from a variable's type. The limit ends the walk if they form a
/// cycle.
const MOST_TYPES: usize = 64;

/// A node such as `!DIFile(filename: "a.c")`.
#[derive(Clone)]
struct Node<'a> {
    decoder: Decoder<'a>,
    body: Cursor<'a>,
}

impl<'a> Node<'a> {
    /// The node at the cursor, which may be spelled out or given by its number.
    fn named(decoder: Decoder<'a>, cursor: Cursor<'a>) -> Option<Self> {
        let id = cursor.clone().expect_ident(b'!', "").ok()?;
        let is_numbered = id.spelling == Spelling::Numbered;
        let body = if is_numbered { decoder.node(Metadata::numbered(id.number)?)? } else { cursor };
        Some(Self { decoder, body })
    }

    /// A cursor on the value of `key`.
    fn field(&self, key: &str) -> Option<Cursor<'a>> {
        let mut cursor = self.body.clone();
        cursor.eat_word("distinct");
        cursor.expect_ident(b'!', "").ok()?;
        cursor.eat(b'(').then_some(())?;
        loop {
            match cursor.peek() {
                b')' | 0 | 0x80.. => return None,
                b'"' => drop(cursor.string().ok()?),
                b'(' | b'{' => cursor.skip_group().ok()?,
                _ => {
                    let word = cursor.peek_word();
                    cursor.advance(word.len().max(1));
                    if word == key && cursor.eat(b':') {
                        return Some(cursor);
                    }
                }
            }
        }
    }

    fn node(&self, key: &str) -> Option<Self> {
        Self::named(self.decoder, self.field(key)?)
    }

    fn word(&self, key: &str) -> Option<&'a str> {
        Some(self.field(key)?.peek_word())
    }

    fn number(&self, key: &str) -> Option<u64> {
        self.word(key)?.parse().ok()
    }

    fn string(&self, key: &str) -> Option<String> {
        Some(String::from_utf8_lossy(&unescape(self.field(key)?.string().ok()?)).into_owned())
    }

    /// The nodes that the tuple under `key` lists.
    fn list(&self, key: &str) -> Vec<Self> {
        let Some(mut cursor) = self.node(key).map(|tuple| tuple.body) else { return Vec::new() };
        let (mut more, mut nodes) = (cursor.eat(b'!') && cursor.eat(b'{'), Vec::new());
        while more {
            nodes.extend(Self::named(self.decoder, cursor.clone()));
            more = cursor.skip_metadata().is_ok() && cursor.eat(b',');
        }
        nodes
    }

    /// This type without its typedefs and qualifiers, and its size in bits.
    fn sized(self) -> Option<(Self, u64)> {
        // An array of variable length has no size, and that of its elements will not do.
        let base =
            |ty: &Self| ty.node("baseType").filter(|_| ty.word("tag") != Some("DW_TAG_array_type"));
        let mut types = std::iter::successors(Some(self), base).take(MOST_TYPES);
        types.find_map(|ty| ty.number("size").map(|size| (ty, size)))
    }

    /// The field or element of this type that holds `bits`: how the source would pick it, its type
    /// and its offset.
    fn part(&self, bits: &Range<u64>) -> Option<(String, Self, u64)> {
        if self.word("tag")? == "DW_TAG_array_type" {
            let (element, size) = self.node("baseType")?.sized()?;
            let index = bits.start.checked_div(size)?;
            return (bits.end - index * size <= size)
                .then(|| (format!("[{index}]"), element, index * size));
        }
        let fields = self.list("elements").into_iter().filter_map(|field| {
            let (offset, size) = (field.number("offset").unwrap_or(0), field.clone().sized()?.1);
            let is_data = matches!(field.word("tag")?, "DW_TAG_member" | "DW_TAG_inheritance");
            (is_data && offset <= bits.start && bits.end - offset <= size)
                .then_some((field, offset, size))
        });
        // Several members of a union may hold the bits, and the smallest is the most precise.
        let (field, offset, _) = fields.min_by_key(|&(.., size)| size)?;
        let name = field.string("name").map(|name| format!(".{name}")).unwrap_or_default();
        Some((name, field.node("baseType")?.sized()?.0, offset))
    }
}

/// Where the `…` of `!DIExpression(…)` is in the text after a declaration's operand.
fn expression(text: &str) -> Option<Range<usize>> {
    let start = text.find("!DIExpression(")? + "!DIExpression(".len();
    Some(start..start + text[start..].find(')')?)
}

impl<'a> Decoder<'a> {
    fn variable(self, func: &'a Function, declaration: Inst) -> Option<Node<'a>> {
        let rest = func.text(*func.template(declaration).last()?);
        Node::named(self, Cursor::probe(rest, rest.find('!')?))
    }

    /// The source name of the variable of `declaration`.
    pub fn variable_name(self, func: &'a Function, declaration: Inst) -> Option<String> {
        self.variable(func, declaration)?.string("name")
    }

    pub(super) fn described(self, func: &'a Function, declaration: Inst) -> Option<Described> {
        let rest = func.text(*func.template(declaration).last()?);
        let operations: Vec<_> = rest[expression(rest)?].split(',').map(str::trim).collect();
        let size = || Some(self.variable(func, declaration)?.node("type")?.sized()?.1);
        match operations[..] {
            [""] => size().map(|size| Described::Bits { bits: 0..size, size }),
            ["DW_OP_deref"] => Some(Described::Pointer),
            ["DW_OP_LLVM_fragment", start, len] => {
                let start: u64 = start.parse().ok()?;
                Some(Described::Bits {
                    bits: start..start.checked_add(len.parse().ok()?)?,
                    size: size()?,
                })
            }
            _ => None,
        }
    }

    /// The source name of these `bits` of a variable. If they are only part of a field, it ends in
    /// their offset, as in `point.x+2`.
    pub(super) fn field_name(
        self,
        func: &'a Function,
        declaration: Inst,
        mut bits: Range<u64>,
    ) -> Option<String> {
        let variable = self.variable(func, declaration)?;
        let (mut name, mut ty) = (variable.string("name")?, variable.node("type")?.sized()?.0);
        for _ in 0..MOST_TYPES {
            let Some((step, part, offset)) = ty.part(&bits) else { break };
            (name, ty, bits) = (name + &step, part, bits.start - offset..bits.end - offset);
        }
        let is_whole = ty.number("size") == Some(bits.end - bits.start);
        Some(if is_whole { name } else { format!("{name}+{}", bits.start / 8) })
    }

    /// The place in the source program that a `!DILocation` names.
    pub(super) fn source_location(self, location: Metadata) -> Option<SourceLocation> {
        let location = Node { decoder: self, body: self.node(location)? };
        let file = location.node("scope")?.node("file")?;
        let (name, directory) = (file.string("filename")?, file.string("directory")?);
        Some(SourceLocation {
            path: PathBuf::from(directory).join(&name),
            file: name,
            line: location.number("line").filter(|&line| line != 0)? as usize,
            column: location.number("column").unwrap_or(0) as usize,
        })
    }
}

pub(super) fn describe(
    func: &mut Function,
    declaration: Inst,
    offset: Option<u64>,
    bits: Option<Range<u64>>,
) {
    let &[start, rest] = func.template(declaration) else { return };
    let mut rest = func.text(rest).to_owned();
    let Some(place) = expression(&rest) else { return };
    let step = offset.map(|offset| format!("DW_OP_plus_uconst, {offset}, DW_OP_deref"));
    let fragment =
        bits.map(|bits| format!("DW_OP_LLVM_fragment, {}, {}", bits.start, bits.end - bits.start));
    rest.replace_range(place, &step.into_iter().chain(fragment).collect::<Vec<_>>().join(", "));
    let rest = func.add_text(&rest);
    func.set_template(declaration, &[start, rest]);
    // Beside a declaration, a back end would ignore the values of the other fragments.
    if offset.is_some() {
        func[declaration].op = Op::Debug(DebugRecord::Assign);
    }
}
