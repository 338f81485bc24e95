//! `--remarks`: what the passes did to one function, and what they did not do.

use std::collections::{BTreeMap, HashSet};

use annotate_snippets::Level;
use ssa_opt_ir::internal::Spot;
use ssa_opt_ir::{Function, Inst, Remark, Tally};

use crate::demangle::demangle_all;
use crate::diagnostic::{Place, render_with_cause};
use crate::dumps::Section;
use crate::json::Json;
use crate::places::{Located, Sources};
use crate::text::{counted, title};

/// The remarks on a function so far.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Remarks {
    title: String,
    done: Vec<Entry>,
    /// A later pass has the last word on an instruction.
    missed: BTreeMap<Inst, Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub place: Option<Located>,
    pub pass: &'static str,
    pub is_done: bool,
    pub message: String,
    pub cause: Option<(Located, String)>,
}

impl Remarks {
    pub fn add(
        &mut self,
        pass: &'static str,
        func: &Function,
        remarks: Vec<Remark>,
        sources: &Sources,
    ) {
        let locate = |spot: Spot| sources.locate(func.context(), spot);
        for Remark { is_done, subject, message, spot, cause, .. } in remarks {
            let cause = cause.and_then(|(spot, label)| Some((locate(spot)?, label)));
            let entry = Entry {
                place: locate(spot),
                pass,
                is_done,
                message: demangle_all(&message).into_owned(),
                cause,
            };
            if is_done {
                self.missed.remove(&subject);
                self.done.push(entry);
            } else {
                self.missed.insert(subject, entry);
            }
        }
    }

    /// Adds what a pass that makes no remarks of its own has counted.
    pub fn add_counts(&mut self, pass: &'static str, tally: &Tally) {
        let entry = |(what, count)| Entry {
            place: None,
            pass,
            is_done: true,
            message: format!("{what}: {count}"),
            cause: None,
        };
        self.done.extend(tally.iter().map(entry));
    }

    /// Withdraws what was said of the instructions that `func` no longer has.
    pub fn follow(&mut self, func: &Function) {
        if self.title.is_empty() {
            self.title = title(func);
        }
        if !self.missed.is_empty() {
            let mut is_left = func.inst_table(false);
            func.all_insts().for_each(|inst| is_left[inst] = true);
            self.missed.retain(|&inst, _| is_left[inst]);
        }
    }

    /// In the order of the source. Copies of one instruction are remarked on once.
    pub(crate) fn entries(&self) -> Vec<&Entry> {
        let mut seen = HashSet::new();
        let all = self.done.iter().chain(self.missed.values());
        let mut entries: Vec<_> =
            all.filter(|&entry| entry.place.is_none() || seen.insert(entry)).collect();
        entries.sort_by(|a, b| a.place.cmp(&b.place));
        entries
    }

    /// Those of the passes that are `wanted`.
    pub fn section(
        &self,
        wanted: impl Fn(&str) -> bool,
        sources: &Sources,
        colour: bool,
    ) -> Section {
        let entries: Vec<_> =
            self.entries().into_iter().filter(|entry| wanted(entry.pass)).collect();
        let heading = (!entries.is_empty())
            .then(|| format!("{}: {}\n", self.title, counted(entries.len(), "remark")));
        let texts: Vec<_> = heading
            .into_iter()
            .chain(entries.iter().map(|entry| entry.text(sources, colour)))
            .collect();
        Section {
            text: texts.join("\n"),
            json: vec![("remarks", Json::list(entries.iter().map(|entry| entry.json())))],
        }
    }
}

impl Entry {
    fn text(&self, sources: &Sources, colour: bool) -> String {
        let (level, name) =
            if self.is_done { (Level::NOTE, "done") } else { (Level::WARNING, "missed") };
        let name = format!("{name}[{}]", self.pass);
        let render = |place: Option<Place>, cause: Option<(Place, &str)>| {
            render_with_cause(level.clone().with_name(&*name), &self.message, place, cause, colour)
        };
        let Some(place) = &self.place else { return render(None, None) };
        sources.with_place(place, |place| match &self.cause {
            Some((cause, label)) => {
                sources.with_place(cause, |cause| render(Some(place), Some((cause, label))))
            }
            None => render(Some(place), None),
        })
    }

    fn json(&self) -> Json {
        let at = |place: Option<&Located>| {
            [
                ("file", place.map(|place| place.file.as_str()).into()),
                ("line", place.map(|place| place.line).into()),
                ("column", place.map(|place| place.column).into()),
            ]
        };
        let what = [
            ("pass", self.pass.into()),
            ("done", Json::Bool(self.is_done)),
            ("message", self.message.as_str().into()),
        ];
        let cause = self.cause.as_ref().map(|(place, _)| Json::object(at(Some(place))));
        Json::object(
            what.into_iter().chain(at(self.place.as_ref())).chain([("cause", cause.into())]),
        )
    }
}
