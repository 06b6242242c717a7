//! The part files of a table, and the columns that their folders' names stand for.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::format::PARQUET;
use crate::warning::Warning;

/// Deeper than any partitioning. It stops a link to a folder above from being followed for ever.
const MAX_DEPTH: usize = 16;

pub(super) struct Part {
    pub(super) path: PathBuf,
    pub(super) size: u64,
    /// The columns that the folders above it name, as in `year=2024`, with their values.
    pub(super) partition: Vec<(String, String)>,
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Format {
    Workbook,
    /// Text that may be a table or a note, such as `notes.txt`.
    PlainText,
    Csv,
    Parquet,
}

/// The Parquet files under a folder in the order of their paths, or without any its text files.
pub(super) fn parts(folder: &Path) -> Result<(Vec<Part>, Option<Warning>), Error> {
    let name = folder.display().to_string();
    let full_path = folder
        .canonicalize()
        .map_err(|error| Error::io(&name, error))?;
    if let Some(table) = full_path
        .ancestors()
        .skip(1)
        .find(|above| has_log(above, &full_path))
    {
        return Err(logged_table(
            &name,
            &format!("part of {}, ", table.display()),
        ));
    }
    let mut files = Vec::new();
    visit(folder, &[], 0, &mut files)?;
    let format = files
        .iter()
        .map(|part| part.format)
        .max()
        .filter(|&format| format > Format::Workbook);
    let (parts, others): (Vec<_>, Vec<_>) = files
        .into_iter()
        .partition(|part| Some(part.format) == format);
    let warning = others.first().map(|first| Warning::FilesLeftOut {
        first: first.path.display().to_string(),
        files: others.len(),
    });
    Ok((parts, warning))
}

/// Whether `above` is a Delta, Hudi or Iceberg table with `folder` among its data.
fn has_log(above: &Path, folder: &Path) -> bool {
    let is_iceberg = || {
        let entries = fs::read_dir(above.join("metadata")).into_iter().flatten();
        entries
            .flatten()
            .any(|entry| is_log(&entry.file_name().to_string_lossy()))
    };
    above.join("_delta_log").is_dir()
        || above.join(".hoodie").is_dir()
        || (folder.starts_with(above.join("data")) && is_iceberg())
}

fn is_log(name: &str) -> bool {
    name == "_delta_log" || name == ".hoodie" || name.ends_with(".metadata.json")
}

fn logged_table(name: &str, part_of: &str) -> Error {
    let reason = format!(
        "it is {part_of}a Delta, Hudi or Iceberg table, whose files may hold deleted rows; write it out as plain Parquet"
    );
    Error::format(name, reason)
}

fn visit(
    path: &Path,
    partition: &[(String, String)],
    depth: usize,
    parts: &mut Vec<Part>,
) -> Result<(), Error> {
    let name = path.display().to_string();
    let failed = |error| Error::io(&name, error);
    let metadata = fs::metadata(path).map_err(failed)?;
    if !metadata.is_dir() {
        if metadata.is_file()
            && let Some(format) = format(path, metadata.len()).map_err(failed)?
        {
            parts.push(Part {
                path: path.to_owned(),
                size: metadata.len(),
                partition: partition.to_vec(),
                format,
            });
        }
        return Ok(());
    }
    if depth > MAX_DEPTH {
        return Err(Error::format(&name, "its folders are nested too deeply"));
    }
    let entries = fs::read_dir(path)
        .map_err(failed)?
        .map(|entry| Ok(entry?.file_name()));
    let mut entries = entries.collect::<Result<Vec<_>, _>>().map_err(failed)?;
    entries.sort();
    for entry in entries {
        let text = entry.to_string_lossy();
        if is_log(&text) {
            return Err(logged_table(&name, ""));
        }
        let (path, mut partition) = (path.join(&entry), partition.to_vec());
        match text.split_once('=').filter(|_| path.is_dir()) {
            Some((column, "__HIVE_DEFAULT_PARTITION__")) => {
                partition.push((unescape(column), String::new()))
            }
            Some((column, value)) => partition.push((unescape(column), unescape(value))),
            None if text.starts_with(['_', '.']) || text.ends_with("_$folder$") => continue,
            None => {}
        }
        visit(&path, &partition, depth + 1, parts)?;
    }
    Ok(())
}

/// The format of a file that may be a part. One that is named as Parquet counts as that whatever
/// it holds, so that a damaged part is an error and not passed over.
fn format(path: &Path, size: u64) -> io::Result<Option<Format>> {
    let mut start = Vec::new();
    File::open(path)?.take(4).read_to_end(&mut start)?;
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let has = |wanted: &[&str]| name.split('.').skip(1).any(|end| wanted.contains(&end));
    Ok(match () {
        () if start == PARQUET => Some(Format::Parquet),
        () if has(&["crc", "md", "md5", "sha256", "json", "log"]) => None,
        () if has(&["parquet", "parq", "pq"]) => Some(Format::Parquet),
        () if size == 0 || name.starts_with("readme") || name.starts_with("licen") => None,
        () if has(&["csv", "tsv", "psv"]) || name.starts_with("part") => Some(Format::Csv),
        () if has(&["txt", "dat", "gz"]) || !name.contains('.') => Some(Format::PlainText),
        () => has(&["xlsx", "xlsm", "xls"]).then_some(Format::Workbook),
    })
}

fn unescape(text: &str) -> String {
    percent_encoding::percent_decode_str(text)
        .decode_utf8_lossy()
        .into_owned()
}
