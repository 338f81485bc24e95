//! Writes what passes have found out about a function into its attributes.

use ssa_opt_ir::internal::{Access, Attribute, MemoryEffects, Site};
use ssa_opt_ir::{Behaviour, Function};

use super::Decoder;

use super::header::Ending;

const WORDS: &[(Behaviour, &str)] = &[
    (Behaviour::COLD, "cold"),
    (Behaviour::MUST_PROGRESS, "mustprogress"),
    (Behaviour::NO_RETURN, "noreturn"),
    (Behaviour::NO_UNWIND, "nounwind"),
    (Behaviour::WILL_RETURN, "willreturn"),
];

/// What is written of a function's use of memory. At `-O0`, LLVM's back end drops any unused call that
/// writes nothing, so that is claimed only of a function that is sure to return.
fn claim_on_memory(behaviour: Behaviour) -> Behaviour {
    let mut claim = Behaviour::ONLY_ARGUMENTS;
    if behaviour.contains(Behaviour::WILL_RETURN | Behaviour::NO_UNWIND) {
        claim |= Behaviour::NO_READS | Behaviour::NO_WRITES;
    }
    behaviour & claim
}

impl Decoder<'_> {
    pub(super) fn respell_behaviour(self, func: &mut Function, new: Behaviour) -> Option<()> {
        let old = func.behaviour();
        let words = |set: Behaviour| {
            let words = WORDS.iter().filter(move |&&(bit, _)| set.contains(bit));
            words.map(|&(_, word)| Attribute::Other(word.into()))
        };
        let (mut added, lost): (Vec<_>, Vec<_>) =
            (words(new - old).collect(), words(old - new).collect());
        let changes_memory = claim_on_memory(old) != claim_on_memory(new);
        if changes_memory {
            added.extend(self.memory_attributes(claim_on_memory(new)));
        }

        // Most often attributes are only added, and the header can keep naming its group.
        let ending = Ending::of(func)?;
        let has_clash = || {
            let is_writable =
                func.header_text.iter().any(|&piece| func.text(piece).contains("writable"));
            is_writable
                || self
                    .settings_number(&ending)
                    .is_none_or(|number| self.tables.numbered_settings(number).limits_memory)
        };
        if lost.is_empty() && !(changes_memory && has_clash()) {
            let (before, after) = ending.text.split_at(ending.attributes.end);
            let piece = [before, &self.spell_all(&added), after].concat();
            let piece = func.add_text(&piece);
            *func.header_text.last_mut()? = piece;
            return Some(());
        }
        func.edit_attributes(Site::Definition, |attributes| {
            attributes
                .function
                .retain(|old| !(lost.contains(old) || changes_memory && is_about_memory(old)));
            attributes.function.extend(added);
            if new.contains(Behaviour::NO_WRITES) {
                let writable = Attribute::Other("writable".into());
                attributes.params.iter_mut().for_each(|list| list.retain(|old| *old != writable));
            }
        });
        Some(())
    }

    /// Every version of LLVM reads the older words, so only a module that has `memory(…)` gets more.
    fn memory_attributes(self, behaviour: Behaviour) -> Vec<Attribute> {
        let access = match behaviour {
            _ if behaviour.contains(Behaviour::NO_READS | Behaviour::NO_WRITES) => Access::empty(),
            _ if behaviour.contains(Behaviour::NO_WRITES) => Access::READ,
            _ => Access::all(),
        };
        let only_arguments = behaviour.contains(Behaviour::ONLY_ARGUMENTS);
        if access.is_all() && !only_arguments {
            return Vec::new();
        } else if self.has_memory_attributes() {
            let other = if only_arguments { Access::empty() } else { access };
            let effects =
                MemoryEffects { arguments: access, inaccessible: other, target: other, other };
            return vec![Attribute::Memory(effects)];
        } else if access.is_empty() {
            return vec![Attribute::Other("readnone".into())];
        }
        let reading = (access == Access::READ).then(|| Attribute::Other("readonly".into()));
        let place = only_arguments.then(|| Attribute::OnlyArgumentMemory("argmemonly".into()));
        place.into_iter().chain(reading).collect()
    }

    fn has_memory_attributes(self) -> bool {
        *self.tables.has_memory_attributes.get_or_init(|| {
            let groups = self.tables.attribute_groups.values();
            let mut all =
                groups.filter_map(|group| self.decode(self.at(group.start as usize))).flatten();
            all.any(|attribute| matches!(attribute, Attribute::Memory(_)))
        })
    }
}

pub(super) fn is_about_memory(attribute: &Attribute) -> bool {
    match attribute {
        Attribute::Memory(_) | Attribute::OnlyArgumentMemory(_) => true,
        Attribute::Other(word) => {
            matches!(&**word, "readnone" | "readonly" | "writeonly" | "inaccessiblememonly")
        }
        _ => false,
    }
}
