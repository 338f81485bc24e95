//! What a function's header says of how its code is to be compiled. Code may move from one function
//! to another only if they agree on that.

use std::ops::Range;

use ssa_opt_ir::Function;
use ssa_opt_ir::internal::{Agreement, Attribute, Site};

use super::Decoder;
use super::attributes::{is_attribute_start, skip_list};
use super::behaviour::is_about_memory;
use crate::syntax::Cursor;

/// The attributes on which caller and callee may differ. Each describes a function as a whole, or is
/// only advice. Any other must be the same in both, so that one from a later LLVM is safe.
const FREE: &[&str] = &[
    "align",
    "allockind",
    "allocsize",
    "alwaysinline",
    "builtin",
    "cold",
    "convergent",
    "hot",
    "inaccessiblememonly",
    "inlinehint",
    "minsize",
    "mustprogress",
    "nobuiltin",
    "nocallback",
    "nocf_check",
    "nocreateundeforpoison",
    "noduplicate",
    "nofree",
    "noinline",
    "nomerge",
    "nonlazybind",
    "norecurse",
    "noreturn",
    "nosync",
    "nounwind",
    "optnone",
    "optsize",
    "readnone",
    "readonly",
    "uwtable",
    "willreturn",
    "writeonly",
    "\"alloc-family\"",
    "\"alloc-variant-zeroed\"",
    "\"disable-tail-calls\"",
    "\"frame-pointer\"",
    "\"tune-cpu\"",
    "\"warn-stack-size\"",
];

/// The starts of the attributes that ask for code at each entry to the function.
const ON_ENTRY: &[&str] = &[
    "\"instrument-function-entry\"",
    "\"instrument-function-exit\"",
    "\"aarch64_new_",
    "\"aarch64_pstate_sm_body\"",
];

/// The widest vector that the function passes. Without it, any width may be passed.
const VECTOR_WIDTH: &str = "\"min-legal-vector-width\"";

/// What every x86-64 processor has, whether or not a function lists it.
const X86_64: &[&str] = &["+cmov", "+cx8", "+fxsr", "+mmx", "+sse", "+sse2", "+x87"];

/// One list of function attributes, as far as inlining cares.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    /// The attributes that must agree, sorted.
    required: Vec<Box<str>>,
    /// The processor's features that are turned on, and those that are turned off. Both are sorted.
    features: [Vec<Box<str>>; 2],
    vector_width: Option<u64>,
    acts_on_entry: bool,
    pub limits_memory: bool,
}

/// The part of a header that follows the parameters.
pub(super) struct Ending<'t> {
    pub text: &'t str,
    pub attributes: Range<usize>,
    collector: Option<&'t str>,
    personality: Option<&'t str>,
    /// Where a personality would go.
    before_metadata: usize,
}

impl<'t> Ending<'t> {
    pub fn of(func: &'t Function) -> Option<Self> {
        let text = func.text(*func.header.last()?);
        let mut cursor = Cursor::probe(text, 0);
        if func.params().is_empty() {
            cursor
                .skip_to_type(|_| {})
                .and_then(|()| cursor.ty())
                .and_then(|_| cursor.ident())
                .ok()?;
        }
        while !cursor.eat(b')') && !cursor.at_end() {
            cursor.skip_token();
        }
        while let word @ ("unnamed_addr" | "local_unnamed_addr" | "addrspace") = cursor.peek_word()
        {
            cursor.skip_attribute(word).ok()?;
        }
        let attributes = skip_list(&mut cursor)?;
        let (mut collector, mut personality) = (None, None);
        while !matches!(cursor.peek(), b'!' | b'{') {
            match cursor.peek_word() {
                word @ ("gc" | "section" | "partition") => {
                    cursor.advance(word.len());
                    let name = cursor.string().ok()?;
                    collector = collector.or((word == "gc").then_some(name));
                }
                word @ ("personality" | "prefix" | "prologue") => {
                    cursor.advance(word.len());
                    let start = cursor.at;
                    cursor.ty().and_then(|spelled| cursor.skip_constant(spelled.ty)).ok()?;
                    personality = (word == "personality").then(|| &text[start..cursor.end]);
                }
                word if word == "comdat" || is_attribute_start(word) => {
                    cursor.skip_attribute(word).ok()?
                }
                _ => return None,
            }
        }
        Some(Self { text, attributes, collector, personality, before_metadata: cursor.end })
    }
}

impl Settings {
    fn of(attributes: Vec<Attribute>, triple: &str) -> Self {
        let mut settings = Self::default();
        for attribute in attributes {
            settings.limits_memory |= is_about_memory(&attribute);
            let Attribute::Other(text) = attribute else { continue };
            let (key, value) = text.split_once(['=', '(', ' ']).unwrap_or((&text, ""));
            let value = value.trim_matches(['"', ' ', '=']);
            settings.acts_on_entry |= ON_ENTRY.iter().any(|start| key.starts_with(start));
            match key {
                VECTOR_WIDTH => settings.vector_width = value.parse().ok(),
                "\"target-features\"" => {
                    for feature in value.split(',').filter(|feature| !feature.is_empty()) {
                        // The last mention of a feature counts.
                        for list in &mut settings.features {
                            list.retain(|other| other.get(1..) != feature.get(1..));
                        }
                        settings.features[usize::from(feature.starts_with('-'))]
                            .push(feature.into());
                    }
                }
                _ if FREE.contains(&key) => {}
                _ => settings.required.push(text),
            }
        }
        if triple.starts_with("x86_64") {
            settings.features[0].retain(|feature| !X86_64.contains(&&**feature));
        }
        settings.required.sort_unstable();
        settings.features.iter_mut().for_each(|list| list.sort_unstable());
        settings
    }
}

impl<'a> Decoder<'a> {
    pub(super) fn settings(self, ending: &Ending) -> Option<&'a Settings> {
        let (list, known) = (&ending.text[ending.attributes.clone()], &self.tables.settings);
        let decode =
            || Some(Settings::of(self.decode(Cursor::probe(list, 0))?, &self.tables.triple));
        known.get(known.intern(list)).get_or_init(decode).as_ref()
    }

    pub(super) fn agreement(
        self,
        caller: &Function,
        callee: &Function,
        has_pads: bool,
    ) -> Option<Agreement> {
        let (outer, inner) = (Ending::of(caller)?, Ending::of(callee)?);
        let (ours, theirs) = (self.settings(&outer)?, self.settings(&inner)?);
        let conflict = |reason| Some(Agreement::Conflict(reason));
        if has_pads && outer.personality.is_some() && outer.personality != inner.personality {
            return conflict("the two handle exceptions differently");
        } else if outer.collector != inner.collector || ours.required != theirs.required {
            return conflict("the two have attributes that must agree, and do not");
        } else if theirs.acts_on_entry {
            return conflict("the callee asks for code at each entry");
        } else if ours.features == theirs.features {
            return Some(Agreement::Same);
        }
        // On other processors a feature may also forbid something, or change what code means.
        let only_adds = ["x86_64", "i386", "i686", "aarch64", "arm64"];
        let ([our_on, our_off], [their_on, their_off]) = (&ours.features, &theirs.features);
        if only_adds.iter().any(|start| self.tables.triple.starts_with(start))
            && our_off == their_off
            && their_on.iter().all(|feature| our_on.binary_search(feature).is_ok())
        {
            return Some(Agreement::MoreFeatures);
        }
        conflict("the callee is compiled for other processor features")
    }

    pub(super) fn adopt_settings(
        self,
        caller: &mut Function,
        callee: &Function,
        has_pads: bool,
    ) -> Option<()> {
        let (outer, inner) = (Ending::of(caller)?, Ending::of(callee)?);
        let (ours, theirs) =
            (self.settings(&outer)?.vector_width, self.settings(&inner)?.vector_width);
        if let (true, None, Some(personality)) = (has_pads, outer.personality, inner.personality) {
            let (before, after) = outer.text.split_at(outer.before_metadata);
            let piece = caller.add_text(&format!("{before} personality {personality}{after}"));
            *caller.header.last_mut()? = piece;
        }
        if ours.is_some_and(|ours| theirs.is_none_or(|theirs| theirs > ours)) {
            caller.edit_attributes(Site::Definition, |attributes| {
                let is_width = |a: &Attribute| matches!(a, Attribute::Other(text) if text.starts_with(VECTOR_WIDTH));
                attributes.function.retain(|attribute| !is_width(attribute));
                let wider = theirs.map(|width| format!("{VECTOR_WIDTH}=\"{width}\""));
                attributes.function.extend(wider.map(|text| Attribute::Other(text.into())));
            });
        }
        Some(())
    }
}
