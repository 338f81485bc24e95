//! A program's global variables.

use fastrand::Rng;

use super::places::{Origin, Place};
use super::types::Type;

pub struct Globals {
    pub variables: Vec<Place>,
    /// Only ever the source of a copy, and large enough to fill any slot.
    pub constant: Place,
}

impl Globals {
    /// The globals of one program, and their definitions.
    pub fn random(rng: &mut Rng, seed: u64) -> (Self, String) {
        let mut text = "\n".to_owned();
        let mut define = |rng: &mut Rng, index: usize, kind: &str, size: u64| {
            let (name, ty) = (format!("@s{seed}.g{index}"), Type::random_of_size(rng, size));
            text += &format!("{name} = {kind} {ty} {}, align 16\n", ty.random_constant(rng));
            Place::whole(rng, name.clone(), ty, 16, Origin::Global(name))
        };
        let constant = define(rng, 0, "private unnamed_addr constant", Type::LARGEST);
        let variables = (1..=rng.usize(2..=3)).map(|index| {
            let kind = if rng.bool() { "internal global" } else { "global" };
            let size = if index == 1 { 24 } else { 8 * rng.u64(1..=2) };
            define(rng, index, kind, size)
        });
        let variables = variables.collect();
        (Self { variables, constant }, text)
    }
}
