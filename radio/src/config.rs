//! The configuration file.

use std::{fs::File, path::Path};

use serde::Deserialize;

use crate::{
    Error, Rat, lte, nbiot, nr,
    settings::parse_settings,
    text::{MAX_SETTINGS_BYTES, read_text},
};

/// What is known about the cells beyond their MIB: a section for each technology that is to be decoded.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub(crate) nr: Option<nr::Config>,
    pub(crate) lte: Option<lte::Config>,
    pub(crate) nbiot: Option<nbiot::Config>,
}

impl Config {
    /// Reads a TOML or JSON file, in UTF-8 or UTF-16.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let text =
            File::open(path).and_then(|file| read_text(file, MAX_SETTINGS_BYTES)).map_err(Error::io(path))?;
        Self::parse(&text).map_err(|error| error.within(&path.display().to_string()))
    }

    /// Parses TOML or JSON, in which an unknown key is an error, or the RRC messages of an NR cell.
    pub fn parse(text: &str) -> Result<Self, Error> {
        match pdcch_dci::rrc::parse(text).map_err(|error| Error::Config(error.to_string()))? {
            Some(messages) => Ok(Self { nr: Some(nr::Config::from_rrc(&messages)?), ..Self::default() }),
            None => parse_settings(text),
        }
    }

    /// The technologies that have a section.
    pub(crate) fn rats(&self) -> Vec<Rat> {
        let sections = [
            (Rat::Nr, self.nr.is_some()),
            (Rat::Lte, self.lte.is_some()),
            (Rat::Nbiot, self.nbiot.is_some()),
        ];
        sections.into_iter().filter(|&(_, present)| present).map(|(rat, _)| rat).collect()
    }
}
