//! Streams of nothing but sample bytes, whatever lies around them in their file.

use std::{
    collections::VecDeque,
    fs::File,
    io::{self, Cursor, Read, Seek, SeekFrom},
    ops::Range,
};

use crate::dsp::C32;

/// Samples with their antennas interleaved.
pub(super) trait Source: Read + Send {
    fn skip(&mut self, bytes: u64) -> io::Result<()> {
        io::copy(&mut Read::take(self, bytes), &mut io::sink()).map(drop)
    }
}

/// Reads until `buffer` is full or the source ends. Returns the bytes read, also after an error.
pub(super) fn fill(source: &mut (impl Read + ?Sized), buffer: &mut [u8]) -> (usize, io::Result<()>) {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return (filled, Err(error)),
        }
    }
    (filled, Ok(()))
}

/// A source that cannot seek.
pub(super) struct Stream<R>(pub R);

impl<R: Read> Read for Stream<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Read + Send> Source for Stream<R> {}

/// An array of samples, seen as bytes.
pub(super) struct Array<T>(pub T);

impl<T: AsRef<[C32]>> AsRef<[u8]> for Array<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(self.0.as_ref())
    }
}

impl<T: AsRef<[C32]> + Send> Source for Cursor<Array<T>> {
    fn skip(&mut self, bytes: u64) -> io::Result<()> {
        self.set_position(self.position().saturating_add(bytes));
        Ok(())
    }
}

/// Byte ranges of a file, one after another.
pub(super) struct Extents {
    pub file: File,
    pub ranges: VecDeque<Range<u64>>,
}

impl Read for Extents {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.skip(0)?;
        let Some(range) = self.ranges.front_mut() else { return Ok(0) };
        self.file.seek(SeekFrom::Start(range.start))?;
        let count = (&self.file).take(range.end - range.start).read(buffer)?;
        range.start += count as u64;
        Ok(count)
    }
}

impl Source for Extents {
    fn skip(&mut self, mut bytes: u64) -> io::Result<()> {
        while let Some(range) = self.ranges.front_mut() {
            let len = range.end.saturating_sub(range.start);
            if bytes < len {
                range.start += bytes;
                break;
            }
            bytes -= len;
            self.ranges.pop_front();
        }
        Ok(())
    }
}

/// A file that holds all of one antenna's samples before the next one's. Read whole instants only.
pub(super) struct Planes {
    pub file: File,
    /// What is left of each antenna.
    pub planes: Vec<Range<u64>>,
    pub sample_bytes: usize,
}

impl Read for Planes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (size, antennas) = (self.sample_bytes, self.planes.len());
        let left = self.planes.iter().map(|plane| plane.end.saturating_sub(plane.start)).min().unwrap_or(0);
        let mut samples = vec![0; left.min((buffer.len() / antennas) as u64) as usize / size * size];
        for (antenna, plane) in self.planes.iter_mut().enumerate() {
            self.file.seek(SeekFrom::Start(plane.start))?;
            self.file.read_exact(&mut samples)?;
            plane.start += samples.len() as u64;
            for (instant, sample) in buffer.chunks_exact_mut(size * antennas).zip(samples.chunks_exact(size))
            {
                instant[antenna * size..][..size].copy_from_slice(sample);
            }
        }
        Ok(samples.len() * antennas)
    }
}

impl Source for Planes {
    fn skip(&mut self, bytes: u64) -> io::Result<()> {
        let each = bytes / self.planes.len() as u64;
        self.planes
            .iter_mut()
            .for_each(|plane| plane.start = plane.start.saturating_add(each).min(plane.end));
        Ok(())
    }
}
