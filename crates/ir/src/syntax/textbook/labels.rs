//! Labels and statement numbers, and the jumps to them.

use hashbrown::{HashMap, HashSet};

use super::Textbook;
use crate::function::names::Name;
use crate::syntax::scanner::{Scanner, Word};
use crate::{Block, Error, ErrorKind};

/// What the first reading finds out for the second.
#[derive(Default)]
pub(super) struct Survey {
    /// The numbers that are jumped to. Only those start blocks of their own.
    targets: HashSet<u64>,
    /// Where a label looks like a variable with its type, as in `L1: i1 = 0`.
    disguised: HashSet<usize>,
}

pub(super) struct Labels<'s> {
    survey: Survey,
    pub jumped_to: HashSet<Block>,
    /// Each number that is jumped to, with its block and the place of the first jump.
    targets: HashMap<u64, (Block, Word<'s>)>,
    numbers: HashSet<u64>,
    /// The two words of each `A: B = …` that was taken for a variable and its type.
    declarations: Vec<[Word<'s>; 2]>,
    /// Those of each that was taken for a label and a variable, since `B` is no type.
    untyped: Vec<[Word<'s>; 2]>,
}

impl<'s> Labels<'s> {
    pub fn new(survey: Survey) -> Self {
        let (jumped_to, targets, numbers) = Default::default();
        Self { survey, jumped_to, targets, numbers, declarations: Vec::new(), untyped: Vec::new() }
    }

    /// Whether `first: second = …` declares a variable.
    pub fn is_declaration(&mut self, first: Word<'s>, second: Word<'s>, is_type: bool) -> bool {
        if is_type { &mut self.declarations } else { &mut self.untyped }.push([first, second]);
        is_type && !self.survey.disguised.contains(&first.start)
    }
}

impl<'s> Textbook<'s> {
    pub(super) fn survey(self) -> Survey {
        let (reader, func) = (&self.reader, &self.reader.func);
        let missing = reader.labels.iter().filter(|(_, label)| !label.defined);
        let missing: HashSet<_> = missing.map(|(name, _)| func.text(name)).collect();
        let read: HashSet<_> =
            self.reads.iter().map(|&value| func.text(func[value].name.stem)).collect();
        let is_label = |[first, second]: &&[Word; 2]| {
            missing.contains(&*first.text())
                || (reader.is_whole_file || read.contains(&*second.text()))
                    && !read.contains(&*first.text())
        };
        Survey {
            targets: self.labels.targets.keys().copied().collect(),
            disguised: self
                .labels
                .declarations
                .iter()
                .filter(is_label)
                .map(|[first, _]| first.start)
                .collect(),
        }
    }

    pub(super) fn define_label(&mut self, word: Word<'s>) -> Result<(), Error> {
        let block = self.reader.new_label(word)?;
        self.start_block(block, word.start);
        Ok(())
    }

    /// Reads `(3)`, `3)`, `3:`, `3.` or `3`, and says whether there was one.
    pub(super) fn statement_number(&mut self) -> Result<bool, Error> {
        let Some((number, word)) = self.number()? else { return Ok(false) };
        let _ = self.eat(")") || self.eat(":") || self.eat(".");
        if !self.labels.numbers.insert(number) {
            return Err(self.reader.error(
                ErrorKind::Name,
                word,
                format!("two statements have the number {number}"),
            ));
        }
        if self.labels.survey.targets.contains(&number) {
            let block = self.block_of(number, word);
            self.start_block(block, word.start);
        } else if !self.reader.filler.is_open() {
            let block = self.numbered_block(number);
            self.start_block(block, word.start);
        }
        Ok(true)
    }

    /// Books leave a program by a jump to the number after its last.
    pub(super) fn define_exit_number(&mut self) {
        let exit = self.labels.numbers.iter().max().and_then(|last| last.checked_add(1));
        if let Some((&exit, &(block, _))) =
            exit.and_then(|exit| self.labels.targets.get_key_value(&exit))
        {
            self.labels.numbers.insert(exit);
            self.start_block(block, self.reader.scanner.at);
        }
    }

    /// Reads the label or the number after `goto`.
    pub(super) fn target(&mut self) -> Result<Block, Error> {
        if let Some((number, word)) = self.number()? {
            return Ok(self.block_of(number, word));
        }
        let word = self.reader.scanner.name("a label or a statement's number")?;
        let block = self.reader.label_mention(word).id;
        self.labels.jumped_to.insert(block);
        Ok(block)
    }

    pub(super) fn check_labels(&self) -> Result<(), Error> {
        let (reader, func) = (&self.reader, &self.reader.func);
        reader.check_labels()?;
        let unknown =
            self.labels.targets.iter().filter(|(number, _)| !self.labels.numbers.contains(*number));
        if let Some((number, &(_, word))) = unknown.min_by_key(|(_, (_, word))| word.start) {
            return Err(reader.error(
                ErrorKind::Name,
                word,
                format!("no statement has the number {number}"),
            ));
        }
        // In `x: int = 1`, a variable that is an unused label too shows that a type was meant.
        let variables: HashSet<_> =
            reader.variables.iter().map(|(name, _)| func.text(name)).collect();
        let unused =
            reader.labels.iter().filter(|(_, label)| !self.labels.jumped_to.contains(&label.id));
        let unused: HashSet<_> = unused.map(|(name, _)| func.text(name)).collect();
        let is_variable = |[first, _]: &&[Word; 2]| {
            unused.contains(&*first.text()) && variables.contains(&*first.text())
        };
        match self.labels.untyped.iter().find(is_variable) {
            Some([_, second]) => Scanner::new(func.source(), second.start).ty().map(drop),
            None => Ok(()),
        }
    }

    /// Reads `3` or `(3)`, if that is next.
    fn number(&mut self) -> Result<Option<(u64, Word<'s>)>, Error> {
        let mut ahead = self.reader.scanner.clone();
        let is_bracketed = ahead.eat(b'(');
        let rest = ahead.rest();
        let written = &rest[..rest.bytes().take_while(u8::is_ascii_digit).count()];
        let Ok(number) = written.parse() else { return Ok(None) };
        let word = Word { written, start: ahead.at, packed: 0 };
        ahead.advance(written.len());
        if is_bracketed {
            ahead.expect(b')')?;
        }
        self.reader.scanner = ahead;
        Ok(Some((number, word)))
    }

    fn block_of(&mut self, number: u64, word: Word<'s>) -> Block {
        if let Some(&(block, _)) = self.labels.targets.get(&number) {
            return block;
        }
        let block = self.numbered_block(number);
        self.labels.targets.insert(number, (block, word));
        block
    }

    fn numbered_block(&mut self, number: u64) -> Block {
        let name = self.reader.func.add_text(&format!("L{number}"));
        self.reader.func.add_block(Name::plain(name).invented())
    }
}
