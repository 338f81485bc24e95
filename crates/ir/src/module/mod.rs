//! A program: functions that call each other by name, and the context that they share.

pub(crate) mod attributes;
pub(crate) mod behaviour;
pub(crate) mod context;
pub(crate) mod data_layout;
pub(crate) mod dialect;
pub(crate) mod globals;
pub(crate) mod interner;
pub(crate) mod layout;
pub(crate) mod metadata;
pub(crate) mod removal;
pub(crate) mod symbols;
pub(crate) mod ty;
pub(crate) mod types;

use hashbrown::HashMap;

use crate::error::did_you_mean;
use crate::{Error, ErrorKind, Function, Type};

/// A list of functions. One with `@main` is a whole program; one without exports everything.
#[derive(Clone, Debug, Default)]
pub struct Module<'s> {
    functions: Vec<Function<'s>>,
}

impl<'s> Module<'s> {
    /// A module of these functions. [`verify`](crate::verify) checks that they fit together.
    pub fn new(functions: Vec<Function<'s>>) -> Self {
        Self { functions }
    }

    /// The functions, in text order.
    pub fn functions(&self) -> &[Function<'s>] {
        &self.functions
    }

    /// The functions, for passes to change.
    pub fn functions_mut(&mut self) -> &mut [Function<'s>] {
        &mut self.functions
    }

    /// The function called `name`, found by linear search.
    pub fn function(&self, name: &str) -> Option<&Function<'s>> {
        self.functions.iter().find(|func| func.name() == name)
    }

    /// Takes the module apart.
    pub fn into_functions(self) -> Vec<Function<'s>> {
        self.functions
    }
}

/// What a caller needs to know of a function.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Signature {
    /// The function's place in its module.
    pub index: usize,
    pub params: Vec<Type>,
    pub result: Type,
}

/// The signatures of a module's functions, by name.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Signatures(HashMap<String, Signature>);

impl Signatures {
    pub fn of(functions: &[Function]) -> Result<Self, Error> {
        let mut signatures = Self::default();
        for func in functions {
            let params = func.params().iter().map(|&param| func.ty(param)).collect();
            let added = signatures.add(func.name(), params, func.result_type());
            added.map_err(|error| func.error(None, error.kind(), error.message()))?;
        }
        Ok(signatures)
    }

    /// Adds the next function. The error has no position yet.
    pub fn add(&mut self, name: &str, params: Vec<Type>, result: Type) -> Result<(), Error> {
        let signature = Signature { index: self.0.len(), params, result };
        match self.0.insert(name.to_owned(), signature) {
            None => Ok(()),
            Some(_) => {
                Err(Error::new(ErrorKind::Name, format!("function `@{name}` is defined twice")))
            }
        }
    }

    pub(crate) fn set_result(&mut self, name: &str, result: Type) {
        self.0.get_mut(name).expect("it has been added").result = result;
    }

    pub fn get(&self, name: &str) -> Option<&Signature> {
        self.0.get(name)
    }

    /// The advice for a call to the unknown function `name`.
    pub fn suggest(&self, name: &str) -> Option<String> {
        did_you_mean("@", name, self.0.keys().map(String::as_str))
    }
}
