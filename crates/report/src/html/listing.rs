//! The stretches of source text that a function's code comes from.

use std::collections::{BTreeSet, HashMap};

use ssa_opt_ir::Function;
use ssa_opt_ir::internal::{FunctionFlags, Spot};

use crate::json::Json;
use crate::places::{Holder, Located, Sources};

/// So many lines are shown before and after one that has code, and a gap of up to so many is filled.
const MARGIN: usize = 2;
const LONGEST_GAP: usize = 12;
const LONGEST_LINE: usize = 300;

pub(super) struct Listing<'a> {
    func: &'a Function<'a>,
    sources: &'a Sources<'a>,
    /// A place in each file, and the lines of that file that have code.
    files: Vec<(Located, BTreeSet<usize>)>,
    keys: HashMap<Spot, Option<String>>,
}

impl<'a> Listing<'a> {
    pub fn new(func: &'a Function, sources: &'a Sources) -> Self {
        Self { func, sources, files: Vec::new(), keys: HashMap::new() }
    }

    pub fn key_of_spot(&mut self, spot: Spot) -> Option<String> {
        if !self.keys.contains_key(&spot) {
            let key =
                self.sources.locate(self.func.context(), spot).and_then(|place| self.key(&place));
            self.keys.insert(spot, key);
        }
        self.keys[&spot].clone()
    }

    /// Adds the line of `place`, and returns `FILE:LINE`, with the file's index. Where there is a source
    /// program, the input is left out.
    pub fn key(&mut self, place: &Located) -> Option<String> {
        if self.func.flags.contains(FunctionFlags::DEBUG_INFO)
            && matches!(place.holder, Holder::Input { .. })
        {
            return None;
        }
        let index =
            self.files.iter().position(|(known, _)| known.file == place.file).unwrap_or_else(
                || {
                    self.files.push((place.clone(), BTreeSet::new()));
                    self.files.len() - 1
                },
            );
        self.files[index].1.insert(place.line);
        Some(format!("{index}:{}", place.line))
    }

    /// Each file's name, and the numbers and texts of its lines.
    pub fn finish(self) -> Json {
        let file = |(place, used): &(Located, BTreeSet<usize>)| {
            let read = if let Holder::File(path) = &place.holder {
                Some(self.sources.file(path))
            } else {
                None
            };
            let text = |number: usize| match &read {
                Some(lines) => lines.get(number - 1).map(String::as_str),
                None => self.sources.lines.text(number),
            };
            let row = |number| {
                let text = text(number)
                    .or(used.contains(&number).then_some("(this line cannot be read)"))?;
                Some(Json::list([
                    Json::from(number),
                    text[..text.floor_char_boundary(LONGEST_LINE)].into(),
                ]))
            };
            Json::list([
                Json::from(place.file.as_str()),
                Json::list(shown(used).into_iter().filter_map(row)),
            ])
        };
        Json::list(self.files.iter().map(file))
    }
}

fn shown(used: &BTreeSet<usize>) -> BTreeSet<usize> {
    let around = |&line: &usize| {
        let next = used.range(line + 1..).next().copied().filter(|next| next - line <= LONGEST_GAP);
        line.saturating_sub(MARGIN).max(1)..=next.unwrap_or(line.saturating_add(MARGIN))
    };
    used.iter().flat_map(around).collect()
}
