//! The reader takes short cuts where text is laid out as clang's is. They must change nothing.

use std::collections::BTreeSet;

use ssa_opt_ir::Function;
use ssa_opt_llvm::Unit;

/// All that reading `text` gives: the output and what passes see of it, or else the error.
fn read(text: &str) -> Result<(String, Vec<String>), String> {
    let unit = Unit::parse(text)
        .map_err(|error| format!("{:?}: {}", error.position(), error.message()))?;
    let describe = |func: &Function| {
        let inst = |inst| {
            (
                func.op(inst),
                func[inst].flags,
                func.result(inst).map(|result| func.type_name(func.ty(result))),
            )
        };
        format!("{:?} {:?}", func.flags, func.all_insts().map(inst).collect::<Vec<_>>())
    };
    Ok((unit.print().replace(" \n", "\n"), unit.functions().iter().map(describe).collect()))
}

/// A space at its end sends a line through the full grammar.
fn read_slowly(text: &str) -> Result<(String, Vec<String>), String> {
    read(&text.replace('\n', " \n"))
}

#[test]
fn short_cuts_agree_with_the_full_grammar_on_numbered_values() {
    change_each_word(include_str!("../../../testdata/llvm/common-lines.ll"));
}

#[test]
fn short_cuts_agree_with_the_full_grammar_on_names_and_typed_pointers() {
    change_each_word(include_str!("../../../testdata/llvm/common-lines-named.ll"));
}

/// Reads `sample` in both ways, with each word of its functions changed for many others in turn.
fn change_each_word(sample: &str) {
    let start = sample.find("define").expect("the sample has functions");
    let end = sample.rfind("\n}").expect("they end");
    let is_separator = |c| " ,()\n".contains(c);
    let words: Vec<_> =
        sample[start..end].split(is_separator).filter(|word| !word.is_empty()).collect();
    let odd = [
        "",
        "i128",
        "256",
        "-",
        "1x",
        "%99",
        "%struct.T",
        "@h",
        "@g$",
        "!1",
        "#9",
        "fadd",
        "zext",
        "nullx",
        "i8**",
        "*",
        "%struct.T*",
        "%\"text\"",
        "%a-b",
        "token",
        "void",
        "addrspace(1)",
        "undef",
        "07",
    ];
    let others = Vec::from_iter(BTreeSet::from_iter(words.iter().copied().chain(odd)));

    let (mut accepted, mut refused) = (0, 0);
    for (index, word) in words.iter().enumerate() {
        let at = word.as_ptr().addr() - sample.as_ptr().addr();
        // Each word meets a fifth of the others, and all that start as it does.
        let picked = others
            .iter()
            .enumerate()
            .filter(|(number, other)| (number + index) % 5 == 0 || other.get(..1) == word.get(..1));
        for (_, other) in picked {
            let text =
                [&sample[..at], other, &sample[at + word.len()..]].concat().replace(" \n", "\n");
            let verdict = read(&text);
            assert_eq!(verdict, read_slowly(&text), "with `{other}` for `{word}`");
            *if verdict.is_ok() { &mut accepted } else { &mut refused } += 1;
        }
    }
    assert!(accepted > 500 && refused > 1000, "{accepted} accepted, {refused} refused");
}

/// Large files are scanned in stretches that start where a line looks like a definition.
#[test]
fn a_definition_inside_a_string_or_comment_starts_no_stretch() {
    let function = |name: usize| format!("define void @f{name}() {{\n  ret void\n}}\n");
    let functions = |names: std::ops::Range<usize>| names.map(function).collect::<String>();
    let decoys = functions(0..20_000);
    let text = format!(
        "{}module asm \"\n{decoys}\"\n{}/*\n{decoys}*/\n{}",
        functions(0..3),
        functions(3..20_000),
        functions(20_000..20_002),
    );
    let unit = Unit::parse(&text).expect("the file is well formed");
    assert_eq!(unit.functions().len(), 20_002);
    assert!(unit.print() == text);

    let error = Unit::parse(&(text + &function(7))).expect_err("a name comes twice");
    assert_eq!(error.message(), "`@f7` is defined twice");
}
