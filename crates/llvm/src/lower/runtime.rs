//! The functions that a lowered program carries with it, each written out on first use.

use std::collections::BTreeMap;

use ssa_opt_ir::internal::mask;
use ssa_opt_ir::{BinaryOp, CastOp, Type};

use super::type_name;
use crate::mnemonics::{binary, cast};
use crate::syntax::escape;

/// The definitions that do not depend on a type, with blank lines between them.
const FIXED: &str = include_str!("runtime.ll");

/// What the runtime takes from the C library.
pub(super) const C_NAMES: &[&str] = &[
    "printf", "putchar", "calloc", "free", "exit", "fflush", "dprintf", "strtod", "strtof",
    "strcmp",
];

/// The definitions that are needed, each keyed by its name without the `@rt.`.
#[derive(Default)]
pub(super) struct Runtime(BTreeMap<String, String>);

impl Runtime {
    pub fn finish(self) -> String {
        self.0.into_values().collect::<Vec<_>>().join("\n")
    }

    /// Adds `text` under `name`, with whatever it refers to. `$"…"` in it stands for a C string.
    fn add(&mut self, name: String, text: impl FnOnce() -> String) -> String {
        let symbol = format!("@rt.{name}");
        if !self.0.contains_key(&name) {
            self.0.insert(name.clone(), String::new());
            let text = self.link(&text());
            self.0.insert(name, text);
        }
        symbol
    }

    /// Expands the strings in `text`, and adds the fixed definitions that it names.
    pub fn link(&mut self, text: &str) -> String {
        for definition in FIXED.split("\n\n") {
            let symbol = symbol_of(definition);
            if text.contains(&format!("{symbol}(")) {
                let name = symbol.trim_start_matches("@rt.").to_owned();
                self.add(name, || definition.trim_end().to_owned() + "\n");
            }
        }
        let mut parts = text.split("$\"");
        let mut linked = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (string, rest) = part.split_once('"').expect("runtime strings are closed");
            linked += &self.string(string);
            linked += rest;
        }
        linked
    }

    fn string(&mut self, text: &str) -> String {
        let bytes = format!("{}\0", text.replace("\\n", "\n"));
        let (name, array) = (format!("text.{}", self.0.len()), format!("[{} x i8]", bytes.len()));
        let global =
            format!("@rt.{name} = private constant {array} c\"{}\"\n", escape(bytes.as_bytes()));
        self.0.insert(name.clone(), global);
        format!("getelementptr ({array}, {array}* @rt.{name}, i64 0, i64 0)")
    }

    /// A function of `runtime.ll`.
    pub fn fixed(&mut self, name: &str) -> String {
        let symbol = format!("@rt.{name}");
        self.link(&format!("{symbol}("));
        symbol
    }

    fn define(&mut self, name: String, result: &str, params: &str, body: &str) -> String {
        let text =
            format!("define internal {result} @rt.{name}({params}) alwaysinline {{\n{body}\n}}\n");
        self.add(name, || text)
    }

    pub fn division(&mut self, op: BinaryOp, ty: Type) -> String {
        let word = binary::word(op);
        // The least integer divided by -1 wraps in `.ir`, and traps on a machine.
        let divide = match op {
            BinaryOp::Div | BinaryOp::Rem => format!(
                "  %flips = icmp eq {ty} %b, -1
  %negated = sub {ty} 0, %a
  %x = select i1 %flips, {ty} %negated, {ty} %a
  %y = select i1 %flips, {ty} 1, {ty} %b
  %result = {word} {ty} %x, %y"
            ),
            _ => format!("  %result = {word} {ty} %a, %b"),
        };
        let body = format!(
            "  %ok = icmp ne {ty} %b, 0
  call void @rt.require(i1 %ok, i8* $\"division by zero\")
{divide}
  ret {ty} %result"
        );
        self.define(format!("{word}.{ty}"), &type_name(ty), &format!("{ty} %a, {ty} %b"), &body)
    }

    pub fn shift(&mut self, op: BinaryOp, ty: Type) -> String {
        let (word, bits) = (binary::word(op), ty.bits().unwrap_or_default());
        let body = format!(
            "  %count = urem {ty} %b, {bits}\n  %result = {word} {ty} %a, %count\n  ret {ty} %result"
        );
        self.define(format!("{word}.{ty}"), &type_name(ty), &format!("{ty} %a, {ty} %b"), &body)
    }

    pub fn float_remainder(&mut self, ty: Type) -> String {
        self.fixed(&format!("frem.{ty}"))
    }

    pub fn saturating(&mut self, op: CastOp, from: Type, to: Type) -> String {
        let name = format!("llvm.{}.sat.{}.{from}", cast::word(op), type_name(to));
        self.add(name.clone(), || {
            format!("declare {} @{name}({})\n", type_name(to), type_name(from))
        });
        format!("@{name}")
    }

    pub fn canonical_nan(&mut self, ty: Type) -> String {
        let float = type_name(ty);
        let body = format!(
            "  %nan = fcmp uno {float} %a, %a
  %result = select i1 %nan, {float} 0x7FF8000000000000, {float} %a
  ret {float} %result"
        );
        self.define(format!("canonical.{ty}"), &float, &format!("{float} %a"), &body)
    }

    pub fn alloc(&mut self, cell_size: u32) -> String {
        let body = format!(
            "  %positive = icmp sgt i64 %count, 0
  call void @rt.require(i1 %positive, i8* $\"an allocation needs at least one cell\")
  %memory = call i8* @calloc(i64 %count, i64 {cell_size})
  %found = icmp ne i8* %memory, null
  call void @rt.require(i1 %found, i8* $\"out of memory\")
  ret i8* %memory"
        );
        self.define("alloc".to_owned(), "i8*", "i64 %count", &body)
    }

    pub fn ptradd(&mut self, cell_size: u32) -> String {
        let body = format!(
            "  %bytes = mul i64 %cells, {cell_size}\n  %q = getelementptr i8, i8* %p, i64 %bytes\n  ret i8* %q"
        );
        self.define("ptradd".to_owned(), "i8*", "i8* %p, i64 %cells", &body)
    }

    pub fn load(&mut self, ty: Type) -> String {
        let cell = type_name(ty);
        let body = format!(
            "  %q = bitcast i8* %p to {cell}*\n  %a = load {cell}, {cell}* %q, align 8\n  ret {cell} %a"
        );
        self.define(format!("load.{}", suffix(ty)), &cell, "i8* %p", &body)
    }

    pub fn store(&mut self, ty: Type) -> String {
        let cell = type_name(ty);
        let body = format!(
            "  %q = bitcast i8* %p to {cell}*\n  store {cell} %a, {cell}* %q, align 8\n  ret void"
        );
        self.define(format!("store.{}", suffix(ty)), "void", &format!("i8* %p, {cell} %a"), &body)
    }

    pub fn print(&mut self, ty: Type) -> String {
        if !ty.is_int() || matches!(ty, Type::BOOL | Type::I128) {
            return self.fixed(&format!("print.{}", suffix(ty)));
        }
        let body = format!(
            "  %wide = sext {ty} %a to i128\n  call void @rt.print.i128(i128 %wide)\n  ret void"
        );
        self.define(format!("print.{ty}"), "void", &format!("{ty} %a"), &body)
    }

    /// A function that reads a `ty` from a command-line argument.
    pub fn argument(&mut self, ty: Type) -> String {
        if !ty.is_int() || ty == Type::BOOL {
            return self.fixed(&format!("argument.{ty}"));
        }
        let (greatest, least) = (mask(ty) as i128, (mask(ty) / 2 + 1) as i128);
        let narrow = if ty == Type::I128 { "bitcast" } else { "trunc" };
        let body = format!(
            "  %wide = call i128 @rt.integer(i8* %text, i128 {greatest}, i128 {least})
  %a = {narrow} i128 %wide to {ty}
  ret {ty} %a"
        );
        self.define(format!("argument.{ty}"), &type_name(ty), "i8* %text", &body)
    }
}

fn suffix(ty: Type) -> String {
    if ty.is_pointer() { Type::PTR } else { ty }.to_string()
}

/// The `@name` that a definition or declaration introduces.
fn symbol_of(definition: &str) -> &str {
    let start = definition.find('@').expect("each entry has a name");
    definition[start..].split('(').next().unwrap_or_default()
}
