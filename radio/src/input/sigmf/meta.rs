//! The JSON metadata of SigMF.

use super::json::Object;
use crate::{Error, input::Metadata};

const MAX_CAPTURES: usize = 1_000_000;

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
        let root = Object::parse(text)
            .map_err(|cause| Error::Recording(format!("the metadata is not valid JSON: {cause}")))?;
        let global = root.get("global", "an object", |text| Object::parse(text).ok())?;
        let global =
            global.ok_or_else(|| Error::Recording("the metadata has no \"global\" object".into()))?;

        let mut captures = captures(&root)?;
        // Indices should include core:offset, but some writers count from the start of the file.
        let offset = global.count("core:offset")?;
        let offset =
            offset.filter(|&offset| captures.first().is_none_or(|first| first.start >= offset)).unwrap_or(0);
        captures.iter_mut().for_each(|capture| capture.start -= offset);
        if captures.first().is_none_or(|first| first.start > 0) {
            let frequency = captures.first().and_then(|first| first.frequency);
            captures.insert(0, Capture { start: 0, frequency, header_bytes: 0 });
        }

        let mut least_samples = captures.last().map_or(0, |capture| capture.start);
        // Nothing else depends on the annotations, so broken ones are passed over.
        let _ = root.for_each("annotations", |annotation| {
            let count = |key| annotation.count(key).ok().flatten().unwrap_or(0);
            let end = count("core:sample_start").saturating_add(count("core:sample_count"));
            least_samples = least_samples.max(end.saturating_sub(offset));
            Ok(())
        });
        let metadata = Metadata::new()
            .datatype(global.string("core:datatype")?.as_deref().map(str::parse).transpose()?)
            .sample_rate(global.hertz("core:sample_rate")?)
            .frequency(captures[0].frequency.or(global.hertz("core:frequency")?))
            .antennas(global.count("core:num_channels")?.map(|channels| channels as usize));
        Ok(Self {
            metadata,
            captures,
            trailing_bytes: global.count("core:trailing_bytes")?.unwrap_or(0),
            dataset: global.string("core:dataset")?,
            metadata_only: global.get("core:metadata_only", "a flag", Some)? == Some("true"),
            sha512: global.string("core:sha512")?.map(|hash| hash.trim().to_ascii_lowercase()),
            least_samples,
        })
    }
}

fn captures(root: &Object<'_>) -> Result<Vec<Capture>, Error> {
    let mut captures: Vec<Capture> = Vec::new();
    root.for_each("captures", |capture| {
        let (start, previous) = (capture.count("core:sample_start")?.unwrap_or(0), captures.last());
        if previous.is_some_and(|previous| previous.start > start) {
            return Err(Error::Recording("the captures are not in order of core:sample_start".into()));
        }
        if captures.len() == MAX_CAPTURES {
            return Err(Error::Recording(format!("it has more than {MAX_CAPTURES} captures")));
        }
        captures.push(Capture {
            start,
            frequency: capture.hertz("core:frequency")?.or(previous.and_then(|previous| previous.frequency)),
            header_bytes: capture.count("core:header_bytes")?.unwrap_or(0),
        });
        Ok(())
    })?;
    Ok(captures)
}
