//! A zip archive whose two headers of each part agree on what does not affect its contents.
//!
//! Some programs write one time into a part's own header and another into the central directory.
//! Spreadsheets accept that and the zip crate does not, so the bytes are corrected as they are read.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use zip::ZipArchive;

use super::archive::Archive;

pub(super) struct Reconciled<R> {
    archive: R,
    position: u64,
    /// The offsets and new values of the bytes that are replaced, in ascending order.
    corrections: Vec<(u64, u8)>,
}

impl<R: Archive> Reconciled<R> {
    pub(super) fn new(mut archive: R) -> io::Result<Self> {
        let mut corrections = Vec::new();
        // A damaged archive is reported when it is checked.
        let _ = compare_headers(&mut archive, &mut corrections);
        corrections.sort_unstable();
        archive.rewind()?;
        Ok(Self {
            archive,
            position: 0,
            corrections,
        })
    }
}

/// The layouts are those of sections 4.3.7 and 4.3.12 of PKWARE's APPNOTE.
fn compare_headers(archive: &mut dyn Archive, corrections: &mut Vec<(u64, u8)>) -> io::Result<()> {
    let zip = ZipArchive::new(BufReader::new(&mut *archive))?;
    let (parts, start, mut next) = (zip.len(), zip.offset(), zip.central_directory_start());
    drop(zip);
    let (mut central, mut local) = ([0; 46], [0; 14]);
    for _ in 0..parts {
        archive.seek(SeekFrom::Start(next))?;
        archive.read_exact(&mut central)?;
        let number = |at: usize, bytes: usize| {
            central[at..at + bytes]
                .iter()
                .rfold(0, |high, &byte| high << 8 | u64::from(byte))
        };
        next += 46 + number(28, 2) + number(30, 2) + number(32, 2);
        let offset = start + number(42, 4);
        archive.seek(SeekFrom::Start(offset))?;
        if archive.read_exact(&mut local).is_ok() && local.starts_with(crate::format::ZIP) {
            // Two bits of the flags give the level of compression; the time and date follow.
            let flags = (6, local[6] & !0b110 | central[8] & 0b110);
            let wanted = (10..14).map(|at| (at, central[at + 2])).chain([flags]);
            corrections.extend(
                wanted
                    .filter(|&(at, byte)| local[at] != byte)
                    .map(|(at, byte)| (offset + at as u64, byte)),
            );
        }
    }
    Ok(())
}

impl<R: Read> Read for Reconciled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (start, bytes) = (self.position, self.archive.read(buffer)?);
        self.position += bytes as u64;
        let first = self.corrections.partition_point(|&(at, _)| at < start);
        for &(at, byte) in self.corrections[first..]
            .iter()
            .take_while(|&&(at, _)| at < self.position)
        {
            buffer[(at - start) as usize] = byte;
        }
        Ok(bytes)
    }
}

impl<R: Seek> Seek for Reconciled<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.position = self.archive.seek(position)?;
        Ok(self.position)
    }
}
