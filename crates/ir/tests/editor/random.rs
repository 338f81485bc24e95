//! Random edits that keep a program's meaning, many to one editor.

use fastrand::Rng;
use ssa_opt_ir::{Block, Const, Editor, Function, Op, Type};

use crate::{parse, run};

/// It has phis that swap, a wide switch with repeated targets, and empty blocks.
const PROGRAM: &str = "func @main(n) {
entry:
  jump head
head:
  i = phi [entry: 0], [latch: next]
  a = phi [entry: 1], [latch: b]
  b = phi [entry: 2], [latch: a]
  more = lt i, n
  branch more, body, exit
body:
  switch i, latch [0: one, 1: two, 2: one, 3: latch, 4: three]
one:
  jump two
two:
  t = phi [body: a], [one: b]
  print t
  jump latch
three:
  jump latch
latch:
  shown = phi [body: 7], [two: t], [three: 7]
  print shown, a
  next = add i, 1
  jump head
exit:
  print a, b
}";

/// Edits the end of `block`, and returns any new block that other edits may work on.
fn edit(editor: &mut Editor, block: Block, random: &mut Rng) -> Option<Block> {
    let is_jump = |editor: &Editor, block| editor.op(editor.terminator(block)) == Op::Jump;
    let index = random.choice(0..editor.successors(block).len())?;
    let next = editor.successors(block)[index];
    match random.u8(..5) {
        0 => return Some(editor.split_edges(&[(block, index)], block, "")),
        1 => return Some(editor.split_block(block, editor.terminator(block))),
        2 if is_jump(editor, block) && editor.is_only_way_into(block, next) => {
            editor.merge_successor(block)
        }
        3 if is_jump(editor, next) && editor.insts(next).len() == 1 => {
            editor.bypass(block, index, 0);
        }
        4 => {
            let join = editor.split_block(block, editor.terminator(block));
            let condition = editor.literal(Type::BOOL, Const::bool(random.bool()));
            return Some([editor.fork(block, condition)[0], join][random.usize(..2)]);
        }
        _ => {}
    }
    None
}

#[test]
fn the_program_and_the_counts_survive_random_edits() {
    let original = parse(PROGRAM);
    let expected = run(&original, "6");
    for seed in 0..300 {
        let (mut module, mut random) = (original.clone(), Rng::with_seed(seed));
        let func = &mut module.functions_mut()[0];
        let mut blocks = func.blocks().to_vec();
        let mut editor = func.edit();
        for step in 0..40 {
            // The counts must be right whenever they are first asked for.
            if step == seed % 40 {
                editor.use_count(editor.params()[0]);
            }
            let block = blocks[random.usize(..blocks.len())];
            if !editor.insts(block).is_empty() && (step < 4 || editor.edge_count(block) > 0) {
                blocks.extend(edit(&mut editor, block, &mut random));
            }
        }
        let edge_counts: Vec<_> = blocks.iter().map(|&block| editor.edge_count(block)).collect();
        let use_counts: Vec<_> = editor.values().map(|value| editor.use_count(value)).collect();
        drop(editor);

        let mut fresh = func.edit();
        for (&block, count) in blocks.iter().zip(edge_counts) {
            assert_eq!(count, fresh.edge_count(block), "seed {seed}");
        }
        for (value, count) in fresh.values().zip(use_counts) {
            assert!(count >= fresh.use_count(value), "seed {seed}");
        }
        drop(fresh);
        assert_eq!(run(&module, "6"), expected, "seed {seed}");
    }
}

#[test]
fn any_jump_can_be_replaced_by_its_target() {
    let original = parse(PROGRAM);
    let jumps = |func: &Function| {
        let blocks = func.blocks().iter().copied();
        blocks.filter(|&block| func.op(func.terminator(block)) == Op::Jump).collect::<Vec<_>>()
    };
    for block in jumps(&original.functions()[0]) {
        let mut module = original.clone();
        let func = &mut module.functions_mut()[0];
        func.edit().duplicate_target(block);
        assert!(!func.is_ssa());
        ssa_opt_ssa::construct(func, Default::default());
        assert_eq!(run(&module, "6"), run(&original, "6"), "{block:?}");
    }
}
