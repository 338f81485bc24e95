//! JSON whose keys keep their order and whose integers may have 128 bits.

use serde::{Serialize, Serializer};
use ssa_opt_ir::internal::{float, literal_text, signed};
use ssa_opt_ir::{Const, Function, Type};

#[doc(hidden)]
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Json {
    Null,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(String),
    List(Vec<Json>),
    #[serde(serialize_with = "as_map")]
    Object(Vec<(String, Json)>),
}

fn as_map<S: Serializer>(entries: &[(String, Json)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
}

impl Json {
    pub(crate) fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    pub(crate) fn object<K: Into<String>>(entries: impl IntoIterator<Item = (K, Self)>) -> Self {
        Self::Object(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    /// A number or a truth value where JSON has one, and otherwise the `.ir` spelling.
    pub(crate) fn constant(func: &Function, ty: Type, constant: Const) -> Self {
        let text = literal_text(func, ty, constant);
        match constant.bits() {
            Some(bits) if ty == Type::BOOL => Self::Bool(bits != 0),
            Some(bits) if ty.is_int() => Self::Int(signed(ty, bits)),
            Some(bits) if ty.is_float() && float(ty, bits).is_finite() => {
                text.parse().map_or(Self::Null, Self::Float)
            }
            _ => Self::Text(text),
        }
    }
}

impl std::fmt::Display for Json {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let text = if f.alternate() {
            serde_json::to_string_pretty(self)
        } else {
            serde_json::to_string(self)
        };
        f.write_str(&text.map_err(|_| std::fmt::Error)?)
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Json {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Json {
    fn from(number: usize) -> Self {
        Self::Int(number as i128)
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
