//! What a function's header says of how its code is to be compiled. Code may move from one function
//! to another only if they agree on that.

use ssa_opt_ir::Function;
use ssa_opt_ir::internal::{Agreement, Attribute, Site};

use super::Decoder;

use super::behaviour::is_about_memory;
use super::header::Ending;
use crate::outline::Tables;
use crate::syntax::Cursor;

/// The attributes on which caller and callee may differ. Each describes a function as a whole, or is
/// only advice. Any other must be the same in both, so that one from a later LLVM is safe.
#[rustfmt::skip]
const FREE: &[&str] = &[
    "align", "allockind", "allocsize", "builtin", "cold", "convergent", "hot",
    "inaccessiblememonly", "inlinehint", "minsize", "mustprogress", "nobuiltin", "nocallback",
    "nocf_check", "nocreateundeforpoison", "noduplicate", "nofree", "noinline", "nomerge",
    "nonlazybind", "norecurse", "noreturn", "nosync", "nounwind", "optnone", "optsize", "readnone",
    "readonly", "uwtable", "willreturn", "writeonly", "\"alloc-family\"",
    "\"alloc-variant-zeroed\"", "\"disable-tail-calls\"", "\"frame-pointer\"", "\"tune-cpu\"",
    "\"warn-stack-size\"",
];

/// The starts of the attributes that ask for code at each entry to the function.
const ON_ENTRY: &[&str] = &[
    "\"instrument-function-entry\"",
    "\"instrument-function-exit\"",
    "\"aarch64_new_",
    "\"aarch64_pstate_sm_body\"",
];

/// Parts of the attributes that change what a function's code means. A callee that asks to be inlined
/// may lack any other of its caller's, as the wrappers of `_FORTIFY_SOURCE` lack them all.
const OF_MEANING: &[&str] =
    &["strictfp", "denormal", "-fp-math", "fpmad", "aarch64_", "gc ", "naked", "coro"];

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
    processor: Box<str>,
    vector_width: Option<u64>,
    acts_on_entry: bool,
    is_always_inlined: bool,
    pub limits_memory: bool,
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
                "\"target-cpu\"" => settings.processor = value.into(),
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
                "alwaysinline" => settings.is_always_inlined = true,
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

    /// Whether code that was compiled with `theirs` may stand in a function that has these.
    pub(super) fn agreement(&self, theirs: &Self, triple: &str) -> Agreement {
        if self.required != theirs.required && !self.only_adds_to(theirs) {
            return Agreement::Conflict("the two have attributes that must agree, and do not");
        } else if theirs.acts_on_entry {
            return Agreement::Conflict("the callee asks for code at each entry");
        } else if self.features == theirs.features && self.processor == theirs.processor {
            return Agreement::Same;
        } else if theirs.is_always_inlined
            && theirs.processor.is_empty()
            && theirs.features.iter().all(Vec::is_empty)
        {
            return Agreement::MoreFeatures;
        }
        // On other processors a feature may also forbid something, or change what code means.
        let only_adds = ["x86_64", "i386", "i686", "aarch64", "arm64"];
        let ([our_on, our_off], [their_on, their_off]) = (&self.features, &theirs.features);
        if only_adds.iter().any(|start| triple.starts_with(start))
            && (self.processor == theirs.processor
                || theirs.is_always_inlined
                || matches!(&*theirs.processor, "x86-64" | "generic"))
            && our_off == their_off
            && their_on.iter().all(|feature| our_on.binary_search(feature).is_ok())
        {
            return Agreement::MoreFeatures;
        }
        Agreement::Conflict("the callee is compiled for other processor features")
    }

    /// Whether `theirs` ask to be inlined, and these have all their attributes and only harmless others.
    fn only_adds_to(&self, theirs: &Self) -> bool {
        let mut added = self
            .required
            .iter()
            .filter(|&ours| !theirs.required.contains(ours) && !ours.ends_with("=\"false\""));
        theirs.is_always_inlined
            && theirs.required.iter().all(|attribute| self.required.contains(attribute))
            && added.all(|attribute| OF_MEANING.iter().all(|part| !attribute.contains(part)))
    }

    /// Lets `func`, which has these settings, pass vectors as wide as `theirs` do. Returns whether it
    /// had to change.
    pub(super) fn adopt(&self, theirs: &Self, func: &mut Function) -> bool {
        let is_too_narrow = self
            .vector_width
            .is_some_and(|ours| theirs.vector_width.is_none_or(|theirs| theirs > ours));
        if is_too_narrow {
            func.edit_attributes(Site::Definition, |attributes| {
                let is_width = |a: &Attribute| matches!(a, Attribute::Other(text) if text.starts_with(VECTOR_WIDTH));
                attributes.function.retain(|attribute| !is_width(attribute));
                let wider = theirs.vector_width.map(|width| format!("{VECTOR_WIDTH}=\"{width}\""));
                attributes.function.extend(wider.map(|text| Attribute::Other(text.into())));
            });
        }
        is_too_narrow
    }
}

impl Decoder<'_> {
    /// Each distinct list of attributes is decoded once, and then known by this number.
    pub(super) fn settings_number(self, ending: &Ending) -> Option<u32> {
        let (list, known) = (&ending.text[ending.attributes.clone()], &self.tables.settings);
        let number = match ending.collector {
            Some(collector) => known.intern(&format!("{list} gc {collector}")),
            None => known.intern(list),
        };
        let decode = || {
            let mut attributes = self.decode(Cursor::probe(list, 0))?;
            attributes
                .extend(ending.collector.map(|name| Attribute::Other(format!("gc {name}").into())));
            Some(Settings::of(attributes, &self.tables.triple))
        };
        known.get(number).get_or_init(decode).as_ref().map(|_| number)
    }
}

impl Tables {
    pub(super) fn numbered_settings(&self, number: u32) -> &Settings {
        self.settings
            .get(number)
            .get()
            .and_then(Option::as_ref)
            .expect("they were decoded when numbered")
    }
}
