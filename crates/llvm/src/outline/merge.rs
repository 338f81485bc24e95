//! Joins what the scans of a file's stretches found. Threads cannot share this work.

use std::sync::{Arc, Mutex, OnceLock};

use hashbrown::{DefaultHashBuilder, HashMap};
use ssa_opt_ir::internal::{Linkage, Symbol};
use ssa_opt_ir::{Context, Error, ErrorKind};
use ssa_opt_text::{Canonical, Entry, NameTable};

use super::data_layout::data_layout;
use super::stretches::{Found, Node};
use super::{Outline, Part, Tables};
use crate::syntax::{Cursor, Numbered};

pub(super) fn merge<'s>(
    source: &'s str,
    hasher: &DefaultHashBuilder,
    mut stretches: Vec<Found<'s>>,
) -> Result<Outline<'s>, Error> {
    if stretches.iter().any(|found| found.has_nameless) {
        number_nameless(source, hasher, &mut stretches);
    }
    let count = |len: fn(&Found) -> usize| stretches.iter().map(len).sum();
    let target = |wanted| {
        let mut all = stretches.iter().flat_map(|found| &found.targets);
        all.rfind(|&&(key, _)| key == wanted).map_or("", |&(_, value)| value)
    };
    let mut tables = Tables {
        types: NameTable::new(hasher, count(|found| found.types.len())),
        metadata: Numbered::for_text(source.len()),
        attribute_groups: Numbered::for_text(source.len()),
        assembly: gather(&stretches, |found| &found.assembly),
        comdats: gather(&stretches, |found| &found.comdats),
        named_in_debug_info: gather(&stretches, |found| &found.named_in_debug_info),
        named_in_metadata: gather(&stretches, |found| &found.named_in_metadata),
        has_summary: stretches.iter().any(|found| found.has_summary),
        triple: target("triple").into(),
        has_typed_pointers: OnceLock::new(),
        has_memory_attributes: OnceLock::new(),
        has_sized_markers: OnceLock::new(),
        access_types: Default::default(),
        settings: Default::default(),
        new_declarations: Mutex::default(),
    };
    tables.metadata.reserve(count(|found| found.metadata.len()));
    for &(number, group) in stretches.iter().flat_map(|found| &found.attribute_groups) {
        *tables.attribute_groups.entry(number) = Some(group);
    }
    let layout = data_layout(target("datalayout"), target("triple"));
    let is_interposable = stretches.iter().any(|found| found.is_interposable);

    let mut symbols = NameTable::new(hasher, count(|found| found.symbols.len()));
    let mut parts = Vec::with_capacity(count(|found| found.parts.len()));
    let mut definitions = Vec::with_capacity(count(|found| found.definitions.len()));
    let (mut taken_blocks, mut unused_metadata) = (HashMap::<_, Vec<_>>::new(), 0);
    for mut found in stretches {
        complete_symbols(&mut found, &tables, is_interposable);
        parts.extend(found.parts.into_iter().map(|part| match part {
            Part::Function(index) => Part::Function(definitions.len() + index),
            text => text,
        }));
        definitions.extend(found.definitions);
        tables
            .types
            .add(source, found.types)
            .map_err(|ty| twice(source, "type `%", ty.position))?;
        symbols
            .add(source, found.symbols)
            .map_err(|symbol| twice(source, "`@", symbol.position as usize))?;
        for Node { number, name, body } in found.metadata {
            if tables.metadata.entry(number).replace(body).is_some() {
                return Err(twice(source, "`!", name as usize));
            }
            unused_metadata = unused_metadata.max(u64::from(number) + 1);
        }
        for (function, label) in found.block_addresses {
            taken_blocks.entry(function.key(source).into_owned()).or_default().push(label);
        }
    }

    let tables = Arc::new(tables);
    let context = Context::new(source, Some(tables.clone()), layout, symbols, definitions.len());
    Ok(Outline {
        source,
        parts,
        definitions,
        context: Arc::new(context),
        tables,
        kinds: Default::default(),
        unused_metadata,
        taken_blocks,
        warnings: Mutex::default(),
    })
}

fn gather<'s, T: Copy>(
    stretches: &[Found<'s>],
    list: for<'a> fn(&'a Found<'s>) -> &'a Vec<T>,
) -> Vec<T> {
    stretches.iter().flat_map(list).copied().collect()
}

/// Adds to each symbol what the attribute groups and module flags say of it.
fn complete_symbols(found: &mut Found, tables: &Tables, is_interposable: bool) {
    for &(index, group) in &found.group_uses {
        if let Some(group) = tables.attribute_groups.get(group) {
            found.symbols[index as usize].item.behaviour |= group.behaviour;
        }
    }
    for Entry { item: symbol, .. } in found.symbols.iter_mut().filter(|_| is_interposable) {
        if !symbol.linkage.contains(Linkage::DSO_LOCAL) {
            (symbol.linkage, symbol.initializer) = (symbol.linkage | Linkage::REPLACEABLE, None);
        }
    }
}

/// Gives each global called `@""` the number after that of the last numbered one.
fn number_nameless(source: &str, hasher: &DefaultHashBuilder, stretches: &mut [Found]) {
    let mut next = 0u64;
    for found in stretches {
        let mut name = |Entry { item: mut symbol, .. }: Entry<Symbol>| {
            if symbol.name.get(source) == "\"\"" {
                symbol.name = Canonical::Owned(next.to_string().into());
                let after =
                    found.definitions.partition_point(|own| own.end <= symbol.position as usize);
                let own = found
                    .definitions
                    .get_mut(after)
                    .filter(|own| own.start < symbol.position as usize);
                own.into_iter().for_each(|own| own.name = symbol.name.clone());
            }
            next =
                symbol.name.get(source).parse::<u32>().map_or(next, |number| u64::from(number) + 1);
            Entry::new(symbol, source, hasher)
        };
        found.symbols = std::mem::take(&mut found.symbols).into_iter().map(&mut name).collect();
    }
}

#[cold]
fn twice(source: &str, what: &str, position: usize) -> Error {
    match Cursor::new(source, 0).ident_at(position) {
        Ok(name) => {
            let message = format!("{what}{}` is defined twice", name.key(source));
            name.error(source, ErrorKind::Name, message)
        }
        Err(error) => error,
    }
}
