//! Drops what a function no longer mentions, for when it is to be kept for a while.

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::entities::Table;
use crate::function::InstData;
use crate::lists::Pool;
use crate::{Function, Inst, Value};

#[doc(hidden)]
impl Function<'_> {
    /// Renumbers the values and instructions without gaps, and gives back spare memory. They keep
    /// their order, so no pass can tell the difference.
    pub fn compact(&mut self) {
        let (mut is_mentioned, mut is_present) = (self.value_table(false), self.inst_table(false));
        let (mut operands, mut edges, mut insts) = (0, 0, 0);
        let constants = self.constants().map(|(value, _)| value);
        self.params.iter().copied().chain(constants).for_each(|value| is_mentioned[value] = true);
        for &block in &self.layout {
            for (inst, data, args) in self.code(block) {
                is_present[inst] = true;
                args.iter().for_each(|&arg| is_mentioned[arg] = true);
                data.result.expand().into_iter().for_each(|result| is_mentioned[result] = true);
                (operands, edges, insts) =
                    (operands + args.len(), edges + data.targets.range().len(), insts + 1);
            }
        }

        let new_value = self.keep_values(&is_mentioned);
        let mut new_inst = self.inst_table(Inst::new(0));
        let mut kept = PrimaryMap::with_capacity(with_slack(insts));
        let (mut new_operands, mut new_edges) =
            (Pool::with_capacity(with_slack(operands)), Pool::with_capacity(with_slack(edges)));
        for (inst, data) in self.insts.iter().filter(|&(inst, _)| is_present[inst]) {
            new_inst[inst] = kept.push(InstData {
                result: data.result.expand().map(|result| new_value[result]).into(),
                args: new_operands.add(&self.operands[data.args]),
                targets: new_edges.add(&self.edges[data.targets]),
                ..*data
            });
        }
        new_operands.cells_mut().iter_mut().for_each(|arg| *arg = new_value[*arg]);
        (self.insts, self.operands, self.edges) = (kept, new_operands, new_edges);

        let mut bodies = Pool::with_capacity(with_slack(insts));
        let mut is_laid_out = self.block_table(false);
        self.layout.iter().for_each(|&block| is_laid_out[block] = true);
        for (block, data) in self.blocks.iter_mut() {
            data.body = bodies.add(if is_laid_out[block] { &self.bodies[data.body] } else { &[] });
        }
        bodies.cells_mut().iter_mut().for_each(|inst| *inst = new_inst[*inst]);
        self.bodies = bodies;
        self.blocks.shrink_to_fit();
        self.pieces.shrink_to_fit();
    }

    /// Returns the new id of each value that is kept.
    fn keep_values(&mut self, is_mentioned: &Table<Value, bool>) -> Table<Value, Value> {
        let mut count = 0;
        let number = |value| {
            count += usize::from(is_mentioned[value]);
            Value::new(count.saturating_sub(1))
        };
        let new: Table<_, _> = self.values().map(number).collect();
        let mut kept = PrimaryMap::with_capacity(with_slack(count));
        kept.extend(
            self.values.iter().filter(|&(value, _)| is_mentioned[value]).map(|(_, data)| *data),
        );
        self.values = kept;
        self.params.iter_mut().for_each(|param| *param = new[*param]);
        self.constants.renumber(|value| new[value]);
        new
    }
}

/// Later passes add a little, which should not mean copying it all.
fn with_slack(count: usize) -> usize {
    count + count / 16 + 4
}
