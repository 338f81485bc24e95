//! Blocks where paths meet, each with a phi for a value and perhaps one for an address.

use super::function::Function;
use super::places::{Exposure, Place};
use super::types::Type;
use super::values::Value;

pub struct Join {
    pub label: String,
    ty: Type,
    pointee: Option<Type>,
    edges: Vec<Edge>,
}

/// What one predecessor brings to a join.
#[derive(Clone)]
struct Edge {
    from: String,
    value: Value,
    place: Option<Place>,
}

impl Join {
    pub fn is_reached(&self) -> bool {
        !self.edges.is_empty()
    }

    /// Notes one more edge from the last predecessor, as a `switch` can have.
    pub fn repeat_edge(&mut self) {
        self.edges.extend(self.edges.last().cloned());
    }

    fn phi(&self, ty: &Type, operand: impl Fn(&Edge) -> Option<&String>) -> String {
        let input = |edge| Some(format!("[ {}, %{} ]", operand(edge)?, edge.from));
        format!("phi {ty} {}", self.edges.iter().filter_map(input).collect::<Vec<_>>().join(", "))
    }
}

impl Function<'_> {
    pub fn join(&mut self, stem: &str) -> Join {
        let ty = Type::random_within(&mut self.rng, 16);
        let pointee = self.one_in(3).then(|| self.pointee());
        Join { label: self.code.fresh(stem), ty, pointee, edges: Vec::new() }
    }

    /// Notes an edge from this block, which the caller must end next. Returns the join's label.
    pub fn edge_to(&mut self, join: &mut Join) -> String {
        let value = self.value(&join.ty);
        let place = join.pointee.as_ref().map(|ty| self.place_for(ty, 1, Exposure::Chosen));
        join.edges.push(Edge { from: self.code.block(), value, place });
        join.label.clone()
    }

    pub fn jump_to(&mut self, join: &mut Join) {
        let label = self.edge_to(join);
        self.code.emit(format!("br label %{label}"));
    }

    /// Starts the join's block, once all its edges are known.
    pub fn enter(&mut self, join: Join) {
        self.enter_with(join, |_| ());
    }

    /// The same, where `first` writes what must come straight after the phis.
    pub fn enter_with<T>(&mut self, join: Join, first: impl FnOnce(&mut Self) -> T) -> T {
        self.code.start_block(&join.label);
        // Some joins have no phi, so that blocks can be merged and threaded.
        if self.one_in(3) {
            return first(self);
        }
        let value = self.compute(&join.ty, join.phi(&join.ty, |edge| Some(&edge.value.operand)));
        let choices: Vec<_> = join.edges.iter().filter_map(|edge| edge.place.clone()).collect();
        let place = join.pointee.is_some().then(|| {
            let phi = join.phi(&Type::Ptr, |edge| Some(&edge.place.as_ref()?.pointer));
            let pointer = self.code.define(phi);
            self.one_of(pointer, &choices)
        });
        let result = first(self);
        if let Some(place) = place {
            self.touch(&place);
        }
        self.keep(value);
        result
    }
}
