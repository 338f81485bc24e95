//! An instruction's alignment and metadata, and applying the table of facts to them.

use std::num::NonZeroU8;

use super::InstData;
use super::flags::Flags;
use crate::module::metadata::Metadata;
use crate::semantics::facts::{Fate, Role};
use crate::{Change, Function, Inst, Op};

/// A power of two that an address is a multiple of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Align(NonZeroU8);

impl Align {
    #[inline]
    pub fn new(bytes: u64) -> Option<Self> {
        let exponent = bytes.is_power_of_two().then(|| bytes.trailing_zeros() as u8)?;
        NonZeroU8::new(exponent + 1).map(Self)
    }

    #[inline]
    pub fn bytes(self) -> u64 {
        1 << (self.0.get() - 1)
    }
}

/// A metadata node on an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Attachment {
    pub role: Role,
    /// Which of the format's kinds of metadata with that role it is. The chief one is 0.
    pub kind: u32,
    pub node: Metadata,
}

/// A stretch of a function's attachments. It never changes, so instructions can share one.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
#[repr(Rust, packed(2))]
pub struct Attachments {
    start: u32,
    len: u16,
}

impl Attachments {
    pub const MOST: usize = u16::MAX as usize;

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }
}

#[doc(hidden)]
impl Function<'_> {
    #[inline]
    pub fn attached(&self, data: &InstData) -> &[Attachment] {
        let Attachments { start, len } = data.attachments;
        &self.attachments[start as usize..][..len.into()]
    }

    /// The node of the chief kind with this role.
    pub fn metadata(&self, inst: Inst, role: Role) -> Option<Metadata> {
        let mut all = self.attached(&self[inst]).iter();
        all.find(|attachment| attachment.role == role && attachment.kind == 0)
            .map(|found| found.node)
    }

    /// Makes `list` one longer. It must be the list that was last added to, or empty.
    #[inline]
    pub fn push_attachment(&mut self, list: &mut Attachments, attachment: Attachment) {
        self.attachments.push(attachment);
        list.len += 1;
        list.start = (self.attachments.len() - usize::from(list.len)) as u32;
    }

    /// Gives `inst` this node, or none, as that of the chief kind with this role.
    pub fn set_metadata(&mut self, inst: Inst, role: Role, node: Option<Metadata>) {
        if self.metadata(inst, role) != node {
            let new = node.map(|node| Attachment { role, kind: 0, node });
            self.rebuild_attachments(inst, |_, old| (old.role, old.kind) != (role, 0), new);
        }
    }

    /// Drops the facts that `change` may make false. For [`Change::Merged`], `other` is the
    /// instruction that `inst` now stands for too.
    pub fn apply_change(&mut self, inst: Inst, change: Change, other: Inst) {
        match Role::PoisonFlag.fate(change) {
            Fate::Keep | Fate::OnCall | Fate::OnChoice | Fate::UnderCall => {}
            Fate::Drop => self[inst].flags -= Flags::POISON,
            Fate::Shared => {
                let lacking = Flags::POISON - self[other].flags;
                self[inst].flags -= lacking;
            }
        }
        let stays = |func: &Self, attachment: &Attachment| match attachment.role.fate(change) {
            Fate::Keep => true,
            Fate::Drop | Fate::UnderCall => false,
            Fate::Shared => func.attached(&func[other]).contains(attachment),
            Fate::OnCall => matches!(func.op(inst), Op::Call { .. }),
            Fate::OnChoice => matches!(func.op(inst), Op::Branch | Op::Switch | Op::Select),
        };
        if !self.attached(&self[inst]).iter().all(|attachment| stays(self, attachment)) {
            self.rebuild_attachments(inst, stays, None);
        }
    }

    pub(crate) fn forget_alias_scopes(&mut self, inst: Inst) {
        if self.attached(&self[inst]).iter().any(|attachment| attachment.role == Role::AliasScope) {
            self.rebuild_attachments(
                inst,
                |_, attachment| attachment.role != Role::AliasScope,
                None,
            );
        }
    }

    fn rebuild_attachments(
        &mut self,
        inst: Inst,
        keep: impl Fn(&Self, &Attachment) -> bool,
        new: Option<Attachment>,
    ) {
        let old = self.attached(&self[inst]).iter().filter(|attachment| keep(self, attachment));
        let all: Vec<_> = old.copied().chain(new).take(Attachments::MOST).collect();
        let mut list = Attachments::default();
        all.into_iter().for_each(|attachment| self.push_attachment(&mut list, attachment));
        self[inst].attachments = list;
    }
}
