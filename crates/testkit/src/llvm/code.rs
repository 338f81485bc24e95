//! The text of one function's body, as it grows.

#[derive(Default)]
pub struct Code {
    slots: String,
    instructions: String,
    names: u32,
    block: Option<String>,
}

impl Code {
    /// A name, without its `%`, that nothing else in the function has.
    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn emit(&mut self, instruction: impl AsRef<str>) {
        self.instructions += &format!("  {}\n", instruction.as_ref());
    }

    /// Emits an instruction that has a result, and returns that as an operand.
    pub fn define(&mut self, instruction: impl AsRef<str>) -> String {
        let name = format!("%{}", self.fresh("v"));
        self.emit(format!("{name} = {}", instruction.as_ref()));
        name
    }

    /// Adds a stack slot to the entry block.
    pub fn alloca(&mut self, ty: impl std::fmt::Display, align: u64) -> String {
        let name = format!("%{}", self.fresh("slot"));
        self.slots += &format!("  {name} = alloca {ty}, align {align}\n");
        name
    }

    pub fn start_block(&mut self, label: &str) {
        self.instructions += &format!("{label}:\n");
        self.block = Some(label.to_owned());
    }

    /// The label of the block that is being written.
    pub fn block(&self) -> String {
        self.block.as_deref().unwrap_or("entry").to_owned()
    }

    pub fn finish(self) -> String {
        format!("entry:\n{}{}", self.slots, self.instructions)
    }
}
