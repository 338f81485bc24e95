//! The reader has short cuts for clang's exact layout. Extra spaces send every line through the
//! full grammar instead, which must give the same result.

use ssa_opt_llvm::Unit;

const SAMPLE: &str = include_str!("../../../testdata/llvm/common-lines.ll");

#[test]
fn short_cuts_agree_with_the_full_grammar() {
    let read = |text: &str| {
        Unit::parse(text).map(|unit| unit.print()).map_err(|error| error.message().to_owned())
    };
    let mut variants = vec![SAMPLE.to_owned(), SAMPLE.replace("align 8\n", "align 8, !dbg !0\n")];
    for (right, wrong) in [
        ("align 8\n", "align 8, !dbg !1\n"),
        ("%6 = load", "%5 = load"),
        ("store i16", "store i32"),
        ("label %7,", "label %6,"),
        ("\n7: ", "\n6: "),
    ] {
        variants.push(SAMPLE.replace(right, wrong));
        assert!(read(&SAMPLE.replace(right, wrong)).is_err(), "{wrong}");
    }
    for text in variants {
        let spaced = ["load ", "store ", "br ", ":  "]
            .iter()
            .fold(text.clone(), |text, word| text.replace(word, &format!("{word} ")));
        assert_eq!(read(&text), read(&spaced));
    }
}
