//! Finds the source positions that a front end left in Bril's JSON: `pos`, `pos_end` and `src`.
//!
//! The IR does not hold them. It knows where in the JSON each instruction was read, so the writer
//! has them looked up in the text, and a program without any pays for one search.

use std::borrow::Cow;

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Name, Spelling};
use ssa_opt_ir::{Error, Function, Inst};

use super::json_cursor::{Cursor, Key};

/// The values of one object's [`POSITION_KEYS`], as they were written.
pub(crate) type Position<'s> = [Option<&'s str>; 3];

pub(crate) const POSITION_KEYS: [&str; 3] = ["pos", "pos_end", "src"];

/// The positions of one function and of its parts.
#[derive(Default)]
pub(crate) struct Positions<'s> {
    pub function: Position<'s>,
    /// In the order of the parameters.
    pub params: Vec<Position<'s>>,
    labels: HashMap<Cow<'s, str>, Position<'s>>,
    /// By the offset that the reader gives to the instruction.
    insts: HashMap<usize, Position<'s>>,
}

impl<'s> Positions<'s> {
    /// Whether [`of`](Self::of) could find anything in one of the `functions`.
    pub fn may_exist(functions: &[Function]) -> bool {
        let mut files = functions.chunk_by(|a, b| std::ptr::eq(a.source(), b.source()));
        files.any(|file| ["\"pos", "\"src\""].iter().any(|key| file[0].source().contains(key)))
    }

    /// A function that was not read from JSON has none.
    pub fn of(func: &Function<'s>) -> Self {
        let (source, start) = (func.source(), func.position as usize);
        let is_json = source.as_bytes().get(start) == Some(&b'{');
        is_json.then(|| Self::read(Cursor::new(source, start)).ok()).flatten().unwrap_or_default()
    }

    pub fn inst(&self, func: &Function, inst: Inst) -> Position<'s> {
        self.insts.get(&(func[inst].position as usize)).copied().unwrap_or_default()
    }

    /// A label that a pass invented has no position, even if it is named after one that does.
    pub fn label(&self, func: &Function, name: Name) -> Position<'s> {
        let found = self.labels.get(func.text(name.stem));
        found.filter(|_| name.spelling != Spelling::Invented).copied().unwrap_or_default()
    }

    fn read(mut cursor: Cursor<'s>) -> Result<Self, Error> {
        let mut found = Self::default();
        found.function = object(&mut cursor, |cursor, key| match key {
            Key::Args => cursor.array(|cursor| {
                let param = object(cursor, |cursor, _| cursor.raw_value().map(drop));
                param.map(|position| found.params.push(position))
            }),
            Key::Instrs => cursor.array(|cursor| found.read_item(cursor)),
            _ => cursor.raw_value().map(drop),
        })?;
        Ok(found)
    }

    fn read_item(&mut self, cursor: &mut Cursor<'s>) -> Result<(), Error> {
        let (mut offset, mut label) = (None, None);
        let position = object(cursor, |cursor, key| match key {
            Key::Label => cursor.string().map(|name| label = Some(name)),
            Key::Op => {
                offset = Some(cursor.at + 1);
                cursor.raw_value().map(drop)
            }
            _ => cursor.raw_value().map(drop),
        })?;
        self.insts.extend(offset.map(|offset| (offset, position)));
        self.labels.extend(label.map(|label| (label, position)));
        Ok(())
    }
}

/// Reads an object for its position, and leaves the other members to `member`.
fn object<'s>(
    cursor: &mut Cursor<'s>,
    mut member: impl FnMut(&mut Cursor<'s>, Key) -> Result<(), Error>,
) -> Result<Position<'s>, Error> {
    let (mut pos, mut pos_end, mut src) = (None, None, None);
    cursor.object("an object", |cursor, key| match key {
        Key::Pos => cursor.raw_value().map(|value| pos = Some(value)),
        Key::PosEnd => cursor.raw_value().map(|value| pos_end = Some(value)),
        Key::Src => cursor.raw_value().map(|value| src = Some(value)),
        _ => member(cursor, key),
    })?;
    Ok([pos, pos_end, src])
}
