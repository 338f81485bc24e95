//! The rules that remove edges which are never taken, or which lead to nothing that matters.

use ssa_opt_ir::{Block, Effect, Inst, Op, Value};

use super::Pass;

/// How many instructions are looked at, on the way from an edge to where it ends.
const LONGEST_WAY: usize = 24;

/// What a value is of the exception that a landing pad has caught.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    Field(u128),
    /// An aggregate in which the exception's first field has been put back.
    FirstInPlace,
}

impl Pass<'_, '_> {
    /// Whether control cannot get to `block`, since it would get to an `unreachable` next.
    pub(super) fn is_dead_end(&self, block: Block) -> bool {
        self.editor.op(self.editor.terminator(block)) == Op::Unreachable
            && self.editor.has_machine_semantics()
            && self.is_within(block, LONGEST_WAY)
            && self.body(block).all(|inst| self.is_idle(inst))
    }

    fn is_idle(&self, inst: Inst) -> bool {
        self.editor.effect(inst) <= Effect::Fresh || self.editor.is_lifetime_marker(inst)
    }

    /// A call needs no landing pad that would only let its exception go on. Inlined destructors that
    /// do nothing leave many of those.
    pub(super) fn drop_idle_cleanup(&mut self, block: Block) -> bool {
        let pad = self.editor.landing_pad(self.editor.terminator(block));
        let is_idle = pad
            .is_some_and(|pad| self.editor.args(pad).is_empty() && self.only_resumes(block, pad));
        if is_idle {
            self.editor.remove_unwind_edge(block);
            self.counts.folded += 1;
        }
        is_idle
    }

    /// Whether the code from `pad` on, which `block` unwinds to, does nothing but resume its exception.
    fn only_resumes(&mut self, block: Block, pad: Inst) -> bool {
        let mut parts = Vec::from_iter(self.editor.result(pad).map(|whole| (whole, Part::Whole)));
        let (mut block, mut left) = (self.editor.successors(block)[1], LONGEST_WAY);
        loop {
            let body: Vec<_> = self.body(block).take(left + 1).collect();
            if body.len() >= left || !body.iter().all(|&inst| inst == pad || self.is_idle(inst)) {
                return false;
            }
            left -= body.len() + 1;
            for &inst in body.iter().rev() {
                let part = self.part_made_by(inst, &parts);
                parts.extend(self.editor.result(inst).zip(part));
            }
            let end = self.editor.terminator(block);
            if self.editor.op(end) != Op::Jump {
                return self.editor.is_resume(end)
                    && part(&parts, self.operand(block)) == Some(Part::Whole);
            }
            let next = self.editor.successors(block)[0];
            let args = self.editor.phi_args(block, next);
            let results =
                self.editor.insts(next).iter().filter(|&&inst| self.editor.op(inst) == Op::Phi);
            let passed: Vec<_> = (results.zip(args))
                .filter_map(|(&phi, arg)| self.editor.result(phi).zip(part(&parts, arg)))
                .collect();
            parts.extend(passed);
            block = next;
        }
    }

    fn part_made_by(&mut self, inst: Inst, parts: &[(Value, Part)]) -> Option<Part> {
        let op = Some(self.editor.op(inst)).filter(|op| matches!(op, Op::Extract | Op::Insert))?;
        let (&index, values) = self.editor.args(inst).split_last()?;
        let (index, values) = (self.editor.bits(index)?, values.to_vec());
        let is_pair = self.editor.context().is_pair(self.editor.ty(values[0]));
        let known: Vec<_> =
            values.into_iter().map(|value| part(parts, self.editor.resolve(value))).collect();
        match (op, &known[..], index) {
            (Op::Extract, [Some(Part::Whole)], _) => Some(Part::Field(index)),
            (Op::Insert, [_, Some(Part::Field(0))], 0) => Some(Part::FirstInPlace),
            (Op::Insert, [Some(Part::FirstInPlace), Some(Part::Field(1))], 1) if is_pair => {
                Some(Part::Whole)
            }
            _ => None,
        }
    }
}

fn part(parts: &[(Value, Part)], value: Value) -> Option<Part> {
    parts.iter().find(|&&(known, _)| known == value).map(|&(_, part)| part)
}
