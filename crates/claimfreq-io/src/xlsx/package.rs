//! Checks on a workbook's zip archive, before anything in it is held in memory.

use std::io::{self, BufReader, Write};

use zip::ZipArchive;

use super::archive::Archive;
use crate::error::Error;
use crate::guard::damaged;
use crate::limits::{MAX_LINE_BYTES, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_PART_BYTES};

/// What the check of a workbook finds in passing, which spares most workbooks further passes.
#[derive(Clone, Copy, Default)]
pub(super) struct Package {
    pub(super) unpacked: u64,
    pub(super) has_merged_cells: bool,
    pub(super) has_formulas: bool,
    /// Whether its writer asks for every formula to be calculated when it is opened.
    pub(super) asks_for_calculation: bool,
}

/// Checks that a workbook is within the limits and that its checksums hold.
pub(super) fn check(file: &str, bytes: BufReader<&mut dyn Archive>) -> Result<Package, Error> {
    let broken = |error| damaged(file, error);
    let mut archive = ZipArchive::new(bytes).map_err(broken)?;
    let (mut total, mut xml_parts, mut is_workbook) = (0_u64, Vec::new(), false);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(broken)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        total = total.saturating_add(part.size());
        if total > MAX_WORKBOOK_BYTES {
            return Err(too_large(file, "it", MAX_WORKBOOK_BYTES));
        }
        let is_held = name.ends_with(".rels")
            || ["strings", "styles", "workbook", "theme"]
                .iter()
                .any(|word| name.contains(word));
        if is_held && part.size() > MAX_WORKBOOK_PART_BYTES {
            return Err(too_large(
                file,
                &format!("its part {name}"),
                MAX_WORKBOOK_PART_BYTES,
            ));
        }
        is_workbook |= name.contains("workbook") && name.ends_with(".xml");
        if name.ends_with(".xml") || name.ends_with(".rels") {
            xml_parts.push(index);
        }
    }
    if !is_workbook {
        let reason =
            "it is a zip archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV";
        return Err(Error::format(file, reason));
    }
    let mut package = Package {
        unpacked: total,
        ..Package::default()
    };
    for index in xml_parts {
        let mut part = archive.by_index(index).map_err(broken)?;
        let mut inspector = Inspector {
            left: part.size(),
            since_tag: 0,
            window: Vec::new(),
            package: &mut package,
        };
        io::copy(&mut part, &mut inspector).map_err(|error| damaged(file, error))?;
    }
    Ok(package)
}

pub(super) fn too_large(file: &str, what: &str, limit: u64) -> Error {
    let reason = format!(
        "{what} unpacks to more than the limit of {} MiB; save it as CSV",
        limit >> 20
    );
    Error::format(file, reason)
}

/// A sink that refuses more bytes than were declared, and overlong text, and searches the rest.
struct Inspector<'a> {
    left: u64,
    since_tag: usize,
    /// The end of the bytes before, in which a match may start.
    window: Vec<u8>,
    package: &'a mut Package,
}

impl Write for Inspector<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.left.checked_sub(bytes.len() as u64);
        self.left = left.ok_or_else(|| io::Error::other("a part is larger than it says"))?;
        self.since_tag = match memchr::memrchr(b'<', bytes) {
            Some(at) => bytes.len() - at,
            None => self.since_tag + bytes.len(),
        };
        if self.since_tag > 16 * MAX_LINE_BYTES {
            return Err(io::Error::other(
                "a cell is longer than any spreadsheet allows",
            ));
        }
        self.window.extend_from_slice(bytes);
        let has = |texts: &[&str]| {
            texts
                .iter()
                .any(|text| memchr::memmem::find(&self.window, text.as_bytes()).is_some())
        };
        self.package.has_merged_cells |= has(&["mergeCell "]);
        self.package.has_formulas |= has(&["/f>", ":f>"]);
        self.package.asks_for_calculation |= has(&["fullCalcOnLoad=\"1", "fullCalcOnLoad=\"t"]);
        self.window.drain(..self.window.len().saturating_sub(32));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
