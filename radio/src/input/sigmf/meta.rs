//! The JSON metadata of SigMF.

use serde_json::Value;

use crate::{
    Error,
    input::{Metadata, parse_hertz},
};

pub(super) struct Capture {
    /// The first sample, counted from the start of the data file.
    pub start: u64,
    pub frequency: Option<f64>,
    pub header_bytes: u64,
}

pub(super) struct Meta {
    pub metadata: Metadata,
    /// In order, the first at sample 0.
    pub captures: Vec<Capture>,
    pub trailing_bytes: u64,
    pub dataset: Option<String>,
    pub metadata_only: bool,
    pub sha512: Option<String>,
    /// The samples that the captures and annotations imply.
    pub least_samples: u64,
}

impl Meta {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let root: Value = serde_json::from_str(text)
            .map_err(|cause| Error::Recording(format!("the metadata is not valid JSON: {cause}")))?;
        let global = get(&root, "global").filter(|global| global.is_object());
        let global =
            global.ok_or_else(|| Error::Recording("the metadata has no \"global\" object".into()))?;
        let offset = count(global, "core:offset")?.unwrap_or(0);
        let listed = list(&root, "captures")?;
        // Indices should include core:offset, but some writers count from the start of the file.
        let first = listed.first().map_or(Ok(None), |capture| count(capture, "core:sample_start"))?;
        let offset = if first.is_some_and(|first| first < offset) { 0 } else { offset };

        let captures = captures(listed, offset)?;
        let mut least_samples = captures.last().map_or(0, |capture| capture.start);
        for annotation in list(&root, "annotations").unwrap_or_default() {
            let count = |key| count(annotation, key).ok().flatten().unwrap_or(0);
            let end = count("core:sample_start").saturating_add(count("core:sample_count"));
            least_samples = least_samples.max(end.saturating_sub(offset));
        }
        let metadata = Metadata::new()
            .datatype(string(global, "core:datatype")?.map(str::parse).transpose()?)
            .sample_rate(hertz(global, "core:sample_rate")?)
            .frequency(captures[0].frequency.or(hertz(global, "core:frequency")?))
            .antennas(count(global, "core:num_channels")?.map(|channels| channels as usize));
        Ok(Self {
            metadata,
            captures,
            trailing_bytes: count(global, "core:trailing_bytes")?.unwrap_or(0),
            dataset: string(global, "core:dataset")?.map(str::to_owned),
            metadata_only: get(global, "core:metadata_only") == Some(&Value::Bool(true)),
            sha512: string(global, "core:sha512")?.map(|hash| hash.trim().to_ascii_lowercase()),
            least_samples,
        })
    }
}

fn captures(listed: &[Value], offset: u64) -> Result<Vec<Capture>, Error> {
    let mut captures: Vec<Capture> = Vec::new();
    for capture in listed {
        let start = count(capture, "core:sample_start")?.unwrap_or(0).saturating_sub(offset);
        let previous = captures.last();
        if previous.is_some_and(|previous| previous.start > start) {
            return Err(Error::Recording("the captures are not in order of core:sample_start".into()));
        }
        captures.push(Capture {
            start,
            frequency: hertz(capture, "core:frequency")?.or(previous.and_then(|previous| previous.frequency)),
            header_bytes: count(capture, "core:header_bytes")?.unwrap_or(0),
        });
    }
    if captures.first().is_none_or(|first| first.start > 0) {
        let frequency = captures.first().and_then(|first| first.frequency);
        captures.insert(0, Capture { start: 0, frequency, header_bytes: 0 });
    }
    Ok(captures)
}

fn get<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let (_, value) = object.as_object()?.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
    Some(value).filter(|value| !value.is_null())
}

/// The value under `key`, if there is one, which `convert` must accept.
fn typed<'a, T>(
    object: &'a Value,
    key: &str,
    expected: &str,
    convert: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>, Error> {
    let wrong =
        |value: &Value| Error::Recording(format!("{key} must be {expected}, not {:.40}", value.to_string()));
    get(object, key).map(|value| convert(value).ok_or_else(|| wrong(value))).transpose()
}

fn list<'a>(object: &'a Value, key: &str) -> Result<&'a [Value], Error> {
    let objects = |value: &'a Value| value.as_array().filter(|items| items.iter().all(Value::is_object));
    Ok(typed(object, key, "a list of objects", objects)?.map_or(&[], Vec::as_slice))
}

fn string<'a>(object: &'a Value, key: &str) -> Result<Option<&'a str>, Error> {
    typed(object, key, "a string", Value::as_str)
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| parse_hertz(value.as_str()?).ok())
}

fn hertz(object: &Value, key: &str) -> Result<Option<f64>, Error> {
    typed(object, key, "a number", number)
}

fn count(object: &Value, key: &str) -> Result<Option<u64>, Error> {
    let whole = |value| number(value).filter(|n| *n >= 0.0 && n.fract() == 0.0).map(|n| n as u64);
    typed(object, key, "a whole number from 0 on", |value| value.as_u64().or_else(|| whole(value)))
}
