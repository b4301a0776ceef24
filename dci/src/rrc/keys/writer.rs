//! Copies RRC fields into flat configuration keys.

use serde_json::{Map, Value};

use crate::Result;
use crate::rrc::node::Node;

/// How a field becomes a key: the field's path, the key, and for some the value of an absent field.
#[derive(Clone, Copy)]
pub enum Rule {
    Flag(&'static str, &'static str),
    Number(&'static str, &'static str),
    NumberOr(&'static str, &'static str, usize),
    Word(&'static str, &'static str),
    WordOr(&'static str, &'static str, &'static str),
    /// A list of integers.
    List(&'static str, &'static str),
    /// The length of a list.
    Length(&'static str, &'static str),
}

/// What a format's own fields end in, and what its keys end in.
pub type Suffix = (&'static str, &'static str);

pub const PLAIN: Suffix = ("", "");

/// Flat keys. Null stands for a key's default.
#[derive(Clone, Default, PartialEq)]
pub struct Writer(pub Map<String, Value>);

impl Writer {
    pub fn set(&mut self, key: impl Into<String>, value: impl Into<Value>) {
        self.0.insert(key.into(), value.into());
    }

    pub fn copy(&mut self, from: &Node, (name_suffix, key_suffix): Suffix, rules: &[Rule]) -> Result<()> {
        let field = |name: &str| from.latest(&[name, name_suffix].concat());
        for &rule in rules {
            let (key, value): (_, Value) = match rule {
                Rule::Flag(name, key) => (key, field(name).is_set().into()),
                Rule::Number(name, key) => (key, field(name).number()?.into()),
                Rule::NumberOr(name, key, absent) => (key, field(name).number()?.unwrap_or(absent).into()),
                Rule::Word(name, key) => (key, field(name).word()?.into()),
                Rule::WordOr(name, key, absent) => (key, field(name).word()?.unwrap_or(absent).into()),
                Rule::List(name, key) => (key, field(name).json()),
                Rule::Length(name, key) => (key, length(&field(name))?.into()),
            };
            self.set([key, key_suffix].concat(), value);
        }
        Ok(())
    }
}

/// The number of entries of a list that has some.
pub fn length(list: &Node) -> Result<Option<usize>> {
    Ok(Some(list.items()?.len()).filter(|&length| length > 0))
}

/// The largest of the numbers at `path` in each of `nodes`.
pub fn largest(nodes: &[Node], path: &str) -> Result<Option<usize>> {
    nodes.iter().try_fold(None, |most, node| Ok(node.latest(path).number()?.max(most)))
}

/// The keys that `write` gives for each of several configurations, if they are the same for all.
pub fn agreed(nodes: &[Node], write: impl Fn(&mut Writer, &Node) -> Result<()>) -> Result<Option<Writer>> {
    let mut all = Vec::new();
    for node in nodes {
        let mut keys = Writer::default();
        write(&mut keys, node)?;
        all.push(keys);
    }
    all.dedup();
    Ok(all.pop().filter(|_| all.is_empty()))
}
