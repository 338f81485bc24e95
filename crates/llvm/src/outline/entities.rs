//! The grammar of the things at a file's top level.

use ssa_opt_ir::internal::{Initializer, Linkage, Spelling, did_you_mean};
use ssa_opt_ir::{Error, Type};
use ssa_opt_text::Text;

use super::Definition;
use super::attributes::{AttributeList, Group};
use super::stretches::{Node, Scan};
use crate::syntax::{Cursor, Ident, Mention};

const KEYWORDS: &[&str] = &[
    "define",
    "declare",
    "attributes",
    "target",
    "source_filename",
    "module",
    "uselistorder",
    "uselistorder_bb",
];

fn linkage_of(word: &str) -> Linkage {
    match word {
        "private" | "internal" => Linkage::INTERNAL | Linkage::DSO_LOCAL | Linkage::DISCARDABLE,
        "dso_local" | "hidden" | "protected" => Linkage::DSO_LOCAL,
        "linkonce" => Linkage::REPLACEABLE | Linkage::DISCARDABLE,
        "weak" | "common" | "appending" | "externally_initialized" => Linkage::REPLACEABLE,
        "weak_odr" => Linkage::ONE_OF_EQUALS,
        "linkonce_odr" => Linkage::ONE_OF_EQUALS | Linkage::DISCARDABLE,
        "available_externally" => Linkage::ONE_OF_EQUALS | Linkage::DISCARDABLE | Linkage::IMPORTED,
        "unnamed_addr" | "local_unnamed_addr" => Linkage::NO_IDENTITY,
        "external" => Linkage::EXTERNAL,
        "extern_weak" => Linkage::EXTERNAL | Linkage::MAYBE_NULL,
        _ => Linkage::empty(),
    }
}

impl Scan<'_> {
    pub(super) fn entity(&mut self) -> Result<(), Error> {
        // The comments at the top of the file are about all of it.
        self.entity_start =
            if self.cursor.end <= '\u{feff}'.len_utf8() { self.cursor.at } else { self.cursor.end };

        match self.cursor.peek() {
            b'!' => self.metadata(),
            b'@' => self.global(),
            b'%' => self.type_definition(),
            b'$' | b'^' => self.comdat_or_summary(),
            _ => self.keyword_entity(),
        }
    }

    fn keyword_entity(&mut self) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        let (start, word) = (cursor.at, cursor.peek_word());
        if !KEYWORDS.contains(&word) {
            let help = did_you_mean("", word, KEYWORDS.iter().copied());
            return Err(cursor.expected("a definition or a declaration").with_help(help));
        }
        cursor.advance(word.len());
        match word {
            "define" | "declare" => self.function(start, word == "define"),
            "attributes" => self.attribute_group(),
            "module" => {
                cursor.expect_word("asm")?;
                let start = cursor.at;
                cursor.string()?;
                self.found.assembly.push(Text::span(start, cursor.end));
                Ok(())
            }
            "target" | "source_filename" => {
                let key =
                    if word == "target" { cursor.word("`triple` or `datalayout`")? } else { word };
                cursor.expect(b'=')?;
                self.found.targets.push((key, cursor.string()?));
                Ok(())
            }
            // `uselistorder` is dropped, since it no longer fits once passes have changed the uses.
            _ => {
                cursor.skip_use_list_order()?;
                self.cut(start);
                self.text_start = self.cursor.end;
                Ok(())
            }
        }
    }

    /// Whether the next top-level entity starts here.
    fn at_next_entity(&self) -> bool {
        let cursor = &self.cursor;
        match cursor.peek() {
            b'@' | b'%' | b'!' | b'$' | b'^' => cursor
                .ident_at(cursor.at + 1)
                .is_ok_and(|name| Cursor::new(cursor.source, name.token_end()).peek() == b'='),
            _ => cursor.at_end() || KEYWORDS.contains(&cursor.peek_word()),
        }
    }

    fn function(&mut self, start: usize, has_body: bool) -> Result<(), Error> {
        while self.cursor.peek() == b'!' {
            self.cursor.skip_attachment()?;
        }
        let mut linkage = Linkage::empty();
        self.cursor.skip_to_type(|word| linkage |= linkage_of(word))?;
        let result = self.cursor.ty()?;
        let name = self.cursor.expect_ident(b'@', "the function's name")?;
        let params = self.cursor.at;
        // Parameters are named like types, so only reading them can tell which `%x` is which.
        let mentioned = self.cursor.mentions.len();
        self.cursor.expect_group(b'(')?;
        self.cursor.mentions.truncate(mentioned);

        let mut attributes = AttributeList::default();
        while if has_body { self.cursor.peek() != b'{' } else { !self.at_next_entity() } {
            let cursor = &mut self.cursor;
            if cursor.eat_word("personality")
                || cursor.eat_word("prefix")
                || cursor.eat_word("prologue")
            {
                let spelled = cursor.ty()?;
                cursor.skip_constant(spelled.ty)?;
            } else if cursor.peek() == b'!' {
                cursor.skip_attachment()?;
            } else if has_body && (cursor.at_end() || KEYWORDS.contains(&cursor.peek_word())) {
                return Err(cursor.expected("`{`"));
            } else if cursor.sees("comdat") {
                self.comdat(name)?;
            } else {
                linkage.set(
                    Linkage::IN_SECTION,
                    linkage.contains(Linkage::IN_SECTION) || cursor.sees("section"),
                );
                attributes.take(cursor)?;
            }
        }

        // Passes may come to need an intrinsic that nothing calls yet.
        if !has_body && !self.cursor.source[name.text.range()].starts_with("llvm.") {
            linkage |= Linkage::DISCARDABLE;
        }
        self.add_symbol(name, linkage, &attributes, None);
        if has_body {
            let body = self.cursor.at;
            self.cursor.skip_body()?;
            self.add_function(Definition {
                start,
                name: name.canonical(self.cursor.source),
                result,
                params,
                body,
                end: self.cursor.end,
            });
        }
        Ok(())
    }

    /// Reads `comdat($name)`, or `comdat` alone for the one that has the name of its `member`.
    fn comdat(&mut self, member: Ident) -> Result<(), Error> {
        self.cursor.expect_word("comdat")?;
        let mut name = member;
        if self.cursor.eat(b'(') {
            name = self.cursor.expect_ident(b'$', "the comdat's name")?;
            self.cursor.expect(b')')?;
        }
        self.comdat = Some(name.canonical(self.cursor.source));
        Ok(())
    }

    fn global(&mut self) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        let name = cursor.ident()?;
        cursor.expect(b'=')?;
        let mut linkage = Linkage::empty();
        let kind = loop {
            match cursor.peek_word() {
                "" => return Err(cursor.expected("`global` or `constant`")),
                kind @ ("global" | "constant" | "alias" | "ifunc") => break kind,
                word => {
                    linkage |= linkage_of(word);
                    cursor.skip_attribute(word)?;
                }
            }
        };
        cursor.advance(kind.len());
        let start = cursor.at;
        let spelled = cursor.ty()?;
        if matches!(kind, "alias" | "ifunc") {
            linkage |= Linkage::MAYBE_NULL;
            // Another module may leave the alias to the comdat of its target in this one.
            linkage.set(Linkage::DISCARDABLE, linkage.contains(Linkage::INTERNAL));
            cursor.expect(b',')?;
            if !crate::syntax::starts_constant(cursor.peek_word()) {
                cursor.ty()?;
            }
            cursor.skip_constant(Type::PTR)?;
        } else if linkage.contains(Linkage::EXTERNAL) {
            linkage |= Linkage::DISCARDABLE;
        } else {
            cursor.skip_constant(spelled.ty)?;
        }

        let mut attributes = AttributeList::default();
        while self.cursor.eat(b',') || !self.at_next_entity() {
            match self.cursor.peek() {
                b'!' => {
                    // The linker may give such a symbol any value, zero included.
                    if self.cursor.sees("!absolute_symbol") {
                        linkage |= Linkage::MAYBE_NULL;
                    }
                    self.cursor.skip_attachment()?
                }
                // A string is a section's name, or an attribute that may give one.
                b'"' | b'#' => {
                    linkage |= Linkage::IN_SECTION;
                    attributes.take(&mut self.cursor)?
                }
                _ if self.cursor.sees("comdat") => self.comdat(name)?,
                _ => attributes.take(&mut self.cursor)?,
            }
        }
        linkage.set(Linkage::CONSTANT, kind == "constant");
        let is_certain = matches!(kind, "global" | "constant")
            && !linkage.intersects(Linkage::EXTERNAL | Linkage::REPLACEABLE);
        let initializer = is_certain.then(|| Box::new(Initializer::at(start)));
        self.add_symbol(name, linkage, &attributes, initializer);
        Ok(())
    }

    fn type_definition(&mut self) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        let name = cursor.ident()?;
        cursor.expect(b'=')?;
        cursor.expect_word("type")?;
        let body = cursor.at;
        if !cursor.eat_word("opaque") {
            cursor.ty()?;
        }
        self.add_type(name, body);
        Ok(())
    }

    fn comdat_or_summary(&mut self) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        let (is_summary, name) = (cursor.peek() == b'^', cursor.ident()?);
        cursor.expect(b'=')?;
        cursor.word("a keyword")?;
        cursor.eat(b':');
        if cursor.peek() == b'(' {
            cursor.skip_group()
        } else {
            cursor.word("a keyword").map(drop)
        }?;
        if is_summary {
            self.found.has_summary = true;
        } else {
            self.found.comdats.push((name, Text::span(self.entity_start, cursor.end)));
        }
        Ok(())
    }

    fn attribute_group(&mut self) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        let id = cursor.expect_ident(b'#', "`#` and a number")?;
        cursor.expect(b'=')?;
        cursor.expect(b'{')?;
        let (mut list, start) = (AttributeList::default(), cursor.at as u32);
        while !cursor.eat(b'}') {
            list.take(cursor)?;
        }
        self.found.attribute_groups.push((id.number, Group { behaviour: list.spelled, start }));
        Ok(())
    }

    fn metadata(&mut self) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        let id = cursor.metadata_name()?;
        cursor.expect(b'=')?;
        if id.spelling == Spelling::Numbered {
            let (name, body) = (id.text.range().start as u32, cursor.at as u32);
            self.found.metadata.push(Node { number: id.number, name, body });
        }
        if !cursor.skip_metadata_line() {
            let (start, mentioned) = (cursor.at, cursor.mentions.len());
            cursor.eat_word("distinct");
            let is_debug_info = cursor.rest().starts_with(b"!DI");
            cursor.skip_metadata()?;
            let named = if is_debug_info {
                &mut self.found.named_in_debug_info
            } else {
                &mut self.found.named_in_metadata
            };
            for mention in &cursor.mentions[mentioned..] {
                named.extend(if let &Mention::Global(name) = mention { Some(name) } else { None });
            }
            if is_debug_info {
                cursor.forget_globals(mentioned);
            }
            self.found.is_interposable |=
                cursor.source[start..cursor.end].contains("\"SemanticInterposition\"");
        }
        Ok(())
    }
}
