//! Takes apart the metadata that says where code is, so that inlined copies can get their own.

use ssa_opt_ir::internal::Metadata;
use ssa_opt_ir::{Function, Inst};
use ssa_opt_text::Text;

use super::Decoder;

/// Where the location is in the `text` that ends a debug record.
fn location_start(text: &str) -> Option<usize> {
    text.find("!DILocation(").or_else(|| text.rfind('!'))
}

/// What is inside the brackets of a node, item by item.
pub(crate) enum Items<'a> {
    /// The fields of a `!DILocation`, such as `line: 7`.
    Location(Vec<&'a str>),
    Tuple(Vec<&'a str>),
}

impl<'a> Decoder<'a> {
    pub fn items(self, node: Metadata) -> Option<Items<'a>> {
        let mut cursor = self.node(node)?;
        cursor.eat_word("distinct");
        let is_location = cursor.eat_word("!DILocation");
        (if is_location { cursor.eat(b'(') } else { cursor.eat(b'!') && cursor.eat(b'{') })
            .then_some(())?;
        let (mut items, mut start) = (Vec::new(), cursor.at);
        loop {
            match cursor.peek() {
                0 => return None,
                b'(' | b'{' | b'[' | b'<' => cursor.skip_group().ok()?,
                closer @ (b',' | b')' | b'}') => {
                    items.extend(cursor.source.get(start..cursor.end));
                    if closer != b',' {
                        return Some(if is_location {
                            Items::Location(items)
                        } else {
                            Items::Tuple(items)
                        });
                    }
                    cursor.advance(1);
                    start = cursor.at;
                }
                _ => cursor.skip_token(),
            }
        }
    }

    /// The node that `text` names or spells out.
    pub fn named_node(self, text: &str) -> Option<Metadata> {
        let numbered = text.strip_prefix('!')?.parse().ok().and_then(Metadata::numbered);
        Some(numbered.unwrap_or_else(|| self.context.inline_metadata(text)))
    }

    pub(super) fn record_location(self, func: &Function, record: Inst) -> Option<Metadata> {
        let text = func.text(*func.template(record).last()?);
        self.named_node(text[location_start(text)?..].strip_suffix(')')?.trim_end())
    }

    /// A record such as `#dbg_value(…, !7)` has its location in its text. That is cut off here, and
    /// the writer puts the attached one in its place.
    pub(super) fn detach_record(
        self,
        func: &mut Function,
        record: Inst,
        attached: Option<Metadata>,
    ) -> Option<Metadata> {
        let (mut pieces, mut location) = (func.template(record).to_vec(), attached);
        let is_call = !func.text(pieces[0]).starts_with('#');
        if !is_call && attached.is_none() {
            let text = func.text(*pieces.last()?);
            let start = location_start(text)?;
            location = self.record_location(func, record);
            let kept = pieces.last()?.range().start;
            *pieces.last_mut()? = Text::span(kept, kept + text[..start].rfind(',')?);
        }

        // An assignment is tied to a store by an id that no other function may use. Without the id
        // and the address, it is the record of a value.
        let opening = func.text(pieces[0]);
        if let Some(opening) = ["dbg_assign", "dbg.assign"]
            .iter()
            .find(|name| opening.contains(*name))
            .map(|name| opening.replace(name, &name.replace("assign", "value")))
        {
            let mut args = func.args(record).to_vec();
            args.pop().and(pieces.pop())?;
            let (value, address_type) = func.text(pieces.pop()?).rsplit_once(',')?;
            let value = value
                .rsplit_once(',')
                .filter(|_| address_type.contains("ptr") && !args.is_empty())?
                .0;
            pieces.push(func.add_text(&[value, if is_call { ")" } else { "" }].concat()));
            pieces[0] = func.add_text(&opening);
            func.set_args(record, &args);
        }
        func.set_template(record, &pieces);
        location
    }
}
