//! Looks up source names and lines in debug metadata, for reports.

use std::path::PathBuf;

use ssa_opt_ir::internal::{DebugNote, Spelling};
use ssa_opt_ir::{Function, Inst, Op, Value};

use crate::outline::Outline;
use crate::syntax::{Cursor, unescape};

/// A place in the file that was compiled to LLVM IR.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLocation {
    /// As the compiler was given it.
    pub file: String,
    /// Where to find that file.
    pub path: PathBuf,
    pub line: usize,
    /// 0 if unknown.
    pub column: usize,
}

impl Outline<'_> {
    /// The source name of each slot that has one.
    pub fn variable_names(&self, func: &Function) -> Vec<(Value, String)> {
        let declarations =
            func.all_insts().filter(|&inst| func.op(inst) == Op::Debug(DebugNote::Declare));
        let name = |note| {
            let rest = func.text(*func.template(note).last()?);
            let variable = self.node(&rest[rest.find('!')?..])?;
            Some((func.args(note)[0], string(self.field(variable, "name")?)?))
        };
        declarations.filter_map(name).filter(|&(slot, _)| !func.is_const(slot)).collect()
    }

    /// Lets reports call numbered slots by their source names. The output still numbers them.
    pub fn name_variables(&self, func: &mut Function) {
        for (slot, name) in self.variable_names(func) {
            if func[slot].name.spelling == Spelling::Numbered {
                func[slot].name.stem = func.add_text(&name);
            }
        }
    }

    /// Where `inst` came from.
    pub fn location(&self, func: &Function, inst: Inst) -> Option<SourceLocation> {
        let location = self.node(func.annotation(inst, "!dbg")?)?;
        let number = |key| Cursor::probe(self.field(location, key)?, 0).peek_word().parse().ok();
        let scope = self.node(self.field(location, "scope")?)?;
        let file = self.node(self.field(scope, "file")?)?;
        let (name, directory) =
            (string(self.field(file, "filename")?)?, string(self.field(file, "directory")?)?);
        Some(SourceLocation {
            path: PathBuf::from(directory).join(&name),
            file: name,
            line: number("line").filter(|&line| line != 0)?,
            column: number("column").unwrap_or(0),
        })
    }

    /// The offset of the node that `text` starts by naming.
    fn node(&self, text: &str) -> Option<usize> {
        let id = Cursor::probe(text, 0)
            .expect_ident(b'!', "")
            .ok()
            .filter(|id| id.spelling == Spelling::Numbered)?;
        self.metadata.get(id.number).map(|offset| offset as usize)
    }

    /// The text from the value of `key` on, in a node such as `!DIFile(filename: "a.c")`.
    fn field(&self, node: usize, key: &str) -> Option<&str> {
        let mut cursor = Cursor::probe(self.source, node);
        cursor.eat_word("distinct");
        cursor.expect_ident(b'!', "").ok()?;
        cursor.expect(b'(').ok()?;
        loop {
            match cursor.peek() {
                b')' | 0 | 0x80.. => return None,
                b'"' => drop(cursor.string().ok()?),
                b'(' | b'{' => cursor.skip_group().ok()?,
                _ => {
                    let word = cursor.peek_word();
                    cursor.advance(word.len().max(1));
                    if word == key && cursor.eat(b':') {
                        return self.source.get(cursor.at..);
                    }
                }
            }
        }
    }
}

fn string(text: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&unescape(Cursor::probe(text, 0).string().ok()?)).into_owned())
}
