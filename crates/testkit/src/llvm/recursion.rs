//! Ends a function with a call of itself, for as long as its fuel lasts.

use super::function::Function;
use super::signature::Returns;
use super::types::Type;

impl Function<'_> {
    /// `fuel` is the function's last parameter. The call may be given this frame's slots, and
    /// then it cannot simply become a jump.
    pub fn recur(&mut self, fuel: &str, result_pointer: &str) {
        let signature = self.signature;
        let has_fuel = self.code.define(format!("icmp ne i64 {fuel}, 0"));
        let [again, stop] = ["again", "stop"].map(|stem| self.code.fresh(stem));
        self.branch(&has_fuel, &again, &stop);
        self.code.start_block(&again);
        self.scope(|this| {
            let mut arguments = this.arguments(&signature.parameters);
            arguments.operands.pop();
            arguments.operands.push(this.code.define(format!("sub i64 {fuel}, 1")));
            let call = signature.applied(&signature.name, result_pointer, &arguments.operands);
            let call = format!("{} {call}", this.call_keyword(&arguments));
            match &signature.result {
                Returns::Memory(_) => {
                    this.code.emit(call);
                    this.code.emit("ret void");
                }
                Returns::Value(ty) => {
                    let (sum, mut result) = (this.checksum(), this.code.define(call));
                    if matches!(ty, Type::Int(_)) && this.one_in(3) {
                        // Only some of these can be gathered in an accumulator.
                        let operator = this.pick(&["add", "xor", "sub"]);
                        result = this.code.define(format!("{operator} {ty} {sum}, {result}"));
                    }
                    this.code.emit(format!("ret {ty} {result}"));
                }
            }
        });
        self.code.start_block(&stop);
    }
}
