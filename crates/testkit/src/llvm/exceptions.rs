//! Throws a C++ `long`, and catches it or cleans up on its way out.

use super::function::Function;
use super::joins::Join;
use super::types::I64;

impl Function<'_> {
    /// Whether an exception raised here would be caught in the end.
    pub fn may_throw(&self) -> bool {
        self.signature.throws || !self.landing_pads.is_empty()
    }

    /// Makes a call that may throw: an `invoke` inside a `try`, and a `call` elsewhere.
    /// `result` is empty, or `%name = `.
    pub fn call_or_invoke(&mut self, result: &str, call: &str) {
        let Some(mut pad) = self.landing_pads.pop() else {
            return self.code.emit(format!("{result}call {call}"));
        };
        let (unwind, normal) = (self.edge_to(&mut pad), self.code.fresh("returned"));
        self.landing_pads.push(pad);
        self.code.emit(format!("{result}invoke {call} to label %{normal} unwind label %{unwind}"));
        self.code.start_block(&normal);
    }

    /// Throws the checksum, if some condition holds.
    pub fn throw(&mut self) {
        let condition = self.condition();
        let [throw, stay] = ["throw", "stay"].map(|stem| self.code.fresh(stem));
        self.branch(&condition, &throw, &stay);
        self.code.start_block(&throw);
        self.scope(|this| {
            let exception = this.code.define("call ptr @__cxa_allocate_exception(i64 8)");
            let sum = this.checksum();
            this.code.emit(format!("store i64 {sum}, ptr {exception}, align 8"));
            let call = format!("void @__cxa_throw(ptr {exception}, ptr @_ZTIl, ptr null)");
            this.call_or_invoke("", &call);
            this.code.emit("unreachable");
        });
        self.code.start_block(&stay);
    }

    /// Runs `body` with a landing pad of its own.
    pub fn attempt(&mut self, body: impl FnOnce(&mut Self)) {
        let (pad, mut end) = (self.join("pad"), self.join("endtry"));
        self.landing_pads.push(pad);
        self.scope(|this| {
            body(this);
            this.jump_to(&mut end);
        });
        let pad = self.landing_pads.pop().expect("the `try` is still open");
        if pad.is_reached() {
            self.scope(|this| match this.signature.throws && !this.one_in(4) {
                true => this.clean_up(pad),
                false => this.catch(pad, &mut end),
            });
        }
        self.enter(end);
    }

    fn clean_up(&mut self, pad: Join) {
        let flight =
            self.enter_with(pad, |this| this.code.define("landingpad { ptr, i32 } cleanup"));
        self.write_something();
        self.copy_something();
        self.code.emit(format!("resume {{ ptr, i32 }} {flight}"));
    }

    fn catch(&mut self, pad: Join, end: &mut Join) {
        let flight = self
            .enter_with(pad, |this| this.code.define("landingpad { ptr, i32 } catch ptr @_ZTIl"));
        let header = self.code.define(format!("extractvalue {{ ptr, i32 }} {flight}, 0"));
        let exception = self.code.define(format!("call ptr @__cxa_begin_catch(ptr {header})"));
        let thrown = self.compute(&I64, format!("load i64, ptr {exception}, align 8"));
        self.code.emit("call void @__cxa_end_catch()");
        self.keep(thrown);
        self.read_something();
        self.jump_to(end);
    }
}
