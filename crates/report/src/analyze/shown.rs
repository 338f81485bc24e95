//! How each analysis's facts are shown.

use std::collections::BTreeSet;

use ssa_opt_dataflow::internal::{AcrossCalls, GenKill, Set};
use ssa_opt_dataflow::{
    Available, ConstantFacts, Constants, Direction, Flat, FunctionAnalysis, Live, Reaching,
    VeryBusy,
};
use ssa_opt_ir::internal::{Printer, literal_text};
use ssa_opt_ir::{Function, Inst};

use super::Request;
use crate::diagnostic::printable;
use crate::json::Json;
use crate::text::separator;

/// A fact, ready to print.
pub(super) enum Cell {
    Set(Vec<String>),
    /// Each variable, with its value as text and as JSON.
    Map(Vec<(String, String, Json)>),
}

impl Cell {
    pub fn items(&self) -> Vec<String> {
        match self {
            Self::Set(members) => members.iter().map(|member| printable(member)).collect(),
            Self::Map(entries) => entries
                .iter()
                .map(|(name, value, _)| format!("{}: {value}", printable(name)))
                .collect(),
        }
    }

    pub fn text(&self) -> String {
        let items = self.items();
        format!("{{{}}}", items.join(&format!("{} ", separator(&items))))
    }

    pub fn json(self) -> Json {
        match self {
            Self::Set(members) => Json::list(members),
            Self::Map(entries) => {
                Json::object(entries.into_iter().map(|(name, _, value)| (name, value)))
            }
        }
    }
}

/// The names in one function's facts.
pub(super) struct Labels<'a> {
    pub printer: Printer<'a>,
    /// None for a member that is not shown.
    members: Vec<Option<String>>,
    /// Each member's place in alphabetical order.
    ranks: Vec<usize>,
    is_for_people: bool,
}

impl<'a> Labels<'a> {
    pub fn new<'f>(analysis: &'a impl Shown<'f>, request: &Request) -> Self {
        let printer = Printer::new(analysis.function());
        let mut members = analysis.members(&printer, request);
        // `x@9` comes before `x@10`.
        let key = |label: &'_ str| {
            let stem = label.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem.to_owned(), label.len(), label.to_owned())
        };
        let mut sorted: Vec<_> = (0..members.len()).collect();
        sorted.sort_by_cached_key(|&member| members[member].as_deref().map(key));
        // Two assignments may share a line, and two casts their text.
        let namesakes: Vec<_> = sorted.chunk_by(|&a, &b| members[a] == members[b]).collect();
        for (&member, number) in namesakes.into_iter().flat_map(|group| group[1..].iter().zip(2..))
        {
            members[member].iter_mut().for_each(|label| *label += &format!("#{number}"));
        }
        let mut ranks = vec![0; members.len()];
        sorted.into_iter().enumerate().for_each(|(rank, member)| ranks[member] = rank);
        Self { printer, members, ranks, is_for_people: !request.json }
    }

    fn set(&self, members: impl IntoIterator<Item = usize>) -> Cell {
        let mut members: Vec<_> = members.into_iter().collect();
        members.sort_unstable_by_key(|&member| self.ranks[member]);
        Cell::Set(members.into_iter().filter_map(|member| self.members[member].clone()).collect())
    }
}

pub(super) trait Shown<'f>: AcrossCalls<Fact: Send + Sync> + Send + Sync {
    const NAME: &'static str;
    fn of(func: &'f Function<'f>) -> Self;
    fn members(&self, printer: &Printer, request: &Request) -> Vec<Option<String>>;
    fn show(&self, fact: &Self::Fact, labels: &Labels) -> Cell;
    /// What a run of instructions generates and kills, if the analysis is of that kind.
    fn gen_and_kill(&self, insts: &[Inst], labels: &Labels) -> Option<[Cell; 2]>;
}

fn gen_and_kill<A: GenKill>(analysis: &A, insts: &[Inst], labels: &Labels) -> [Cell; 2] {
    let (mut gens, mut kills) = (BTreeSet::new(), BTreeSet::new());
    let step = |&inst: &Inst| {
        for killed in analysis.kills(inst) {
            gens.remove(&killed);
            kills.insert(killed);
        }
        gens.extend(analysis.gens(inst));
    };
    if A::DIRECTION == Direction::Forward {
        insts.iter().for_each(step)
    } else {
        insts.iter().rev().for_each(step)
    }
    [labels.set(gens), labels.set(kills)]
}

macro_rules! shown_as_sets {
    ($($analysis:ident $name:literal),*) => {$(
        impl<'f> Shown<'f> for $analysis<'f> {
            const NAME: &'static str = $name;

            fn of(func: &'f Function<'f>) -> Self {
                Self::new(func)
            }

            fn members(&self, printer: &Printer, request: &Request) -> Vec<Option<String>> {
                (0..self.universe()).map(|member| self.label(member, printer, request.lines, !request.json)).collect()
            }

            fn show(&self, fact: &Self::Fact, labels: &Labels) -> Cell {
                labels.set(fact.members(self.universe()))
            }

            fn gen_and_kill(&self, insts: &[Inst], labels: &Labels) -> Option<[Cell; 2]> {
                Some(gen_and_kill(self, insts, labels))
            }
        }
    )*};
}

shown_as_sets!(
    Live "live variables",
    Reaching "reaching definitions",
    Available "available expressions",
    VeryBusy "very busy expressions"
);

impl<'f> Shown<'f> for Constants<'f> {
    const NAME: &'static str = "constants";

    fn of(func: &'f Function<'f>) -> Self {
        Self::new(func)
    }

    fn members(&self, _: &Printer, _: &Request) -> Vec<Option<String>> {
        Vec::new()
    }

    fn show(&self, facts: &ConstantFacts, labels: &Labels) -> Cell {
        let func = self.function();
        let entry = |variable| {
            let (name, ty) =
                (labels.printer.variable(variable, labels.is_for_people), func.ty(variable));
            match facts.get(variable) {
                Flat::Exactly(constant) => {
                    (name, literal_text(func, ty, constant), Json::constant(func, ty, constant))
                }
                _ => (name, "varying".to_owned(), "varying".into()),
            }
        };
        let mut entries: Vec<_> = facts
            .variables()
            .filter(|&variable| !labels.printer.is_temporary(variable))
            .map(entry)
            .collect();
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Cell::Map(entries)
    }

    fn gen_and_kill(&self, _: &[Inst], _: &Labels) -> Option<[Cell; 2]> {
        None
    }
}
