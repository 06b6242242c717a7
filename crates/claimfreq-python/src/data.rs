//! Paths, frames and columns as the library's sources.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatchIterator, RecordBatchReader};
use claimfreq::Source;
use claimfreq::io::{Columns, DataFrame, ReadOptions};
use claimfreq::tariff::DateOrder;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyDict};

use crate::failure::Failure;
use crate::options::{Options, Text};
use crate::work::checkpoint;

/// The Arrow stream of an object that cannot export just some of its columns.
#[pyclass(frozen, module = "claimfreq._native")]
pub(crate) struct Stream {
    #[pyo3(get)]
    names: Vec<String>,
    batches: Mutex<Option<RecordBatchStreamReader>>,
}

#[pymethods]
impl Stream {
    #[new]
    fn new(capsule: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        let batches = import(capsule)?;
        let schema = batches.schema();
        Ok(Self {
            names: schema
                .fields()
                .iter()
                .map(|field| field.name().clone())
                .collect(),
            batches: Mutex::new(Some(batches)),
        })
    }
}

fn import(capsule: &Bound<'_, PyCapsule>) -> PyResult<RecordBatchStreamReader> {
    let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: by the Arrow PyCapsule interface, a capsule of this name holds such a stream, and
    // the capsule lives through the call. The stream is moved out and marked as released.
    #[expect(unsafe_code, reason = "Arrow's C interface is a pointer")]
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(stream.cast().as_ptr()) };
    Ok(RecordBatchStreamReader::try_new(stream).map_err(Failure::data)?)
}

/// A `claimfreq._frames.Frame`.
#[derive(FromPyObject)]
struct Frame {
    names: Vec<String>,
    /// From the positions of columns to a capsule of those, or to a [`Stream`] of all.
    export: Py<PyAny>,
}

impl DataFrame for Frame {
    fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn export(&mut self, columns: &[usize]) -> Result<Box<dyn RecordBatchReader + Send>, String> {
        let export = |py: Python<'_>| -> PyResult<Box<dyn RecordBatchReader + Send>> {
            let exported = self.export.bind(py).call1((columns,))?;
            let Ok(stream) = exported.cast::<Stream>() else {
                return Ok(Box::new(import(exported.cast()?)?));
            };
            let batches = stream.get().batches.lock();
            let batches = batches.unwrap_or_else(PoisonError::into_inner).take();
            let batches =
                batches.ok_or_else(|| Failure::usage("a stream can be read only once"))?;
            let (schema, columns) = (batches.schema().project(columns), columns.to_vec());
            let schema = schema.map_err(Failure::data)?.into();
            let batches = batches.map(move |batch| batch?.project(&columns));
            Ok(Box::new(RecordBatchIterator::new(batches, schema)))
        };
        Python::try_attach(|py| export(py).map_err(|error| error.value(py).to_string()))
            .unwrap_or_else(|| Err("the interpreter has ended".to_owned()))
    }
}

/// A dictionary of columns, each an array of doubles or a list of labels.
fn columns(given: &Bound<'_, PyDict>) -> PyResult<Columns> {
    given
        .iter()
        .try_fold(Columns::new(), |columns, (name, values)| {
            let name: String = name.extract()?;
            Ok(match PyBuffer::<f64>::get(&values) {
                Ok(numbers) => columns.numbers(name, numbers.to_vec(given.py())?),
                Err(_) => columns.optional_labels(name, values.extract::<Vec<Text>>()?),
            })
        })
}

impl Options<'_> {
    /// An argument that holds data, as it is.
    pub(crate) fn plain_source(&self, name: &str) -> PyResult<Option<Source>> {
        let Some(given) = self.get::<Option<Bound<'_, PyAny>>>(name)? else {
            return Ok(None);
        };
        let source: Source = if let Ok(given) = given.cast::<PyDict>() {
            columns(given)?.into()
        } else if let Ok(path) = given.extract::<PathBuf>() {
            path.into()
        } else {
            Source::data_frame(given.extract::<Frame>()?)
        };
        Ok(Some(source.on_progress(checkpoint)))
    }

    /// An argument that holds data, with the options that steer the reader.
    pub(crate) fn source(&self, name: &str) -> PyResult<Option<Source>> {
        let Some(source) = self.plain_source(name)? else {
            return Ok(None);
        };
        take!(self => skip: Option<u64>, na: Option<Vec<String>>, sheet: Text);
        fn with<T>(
            all: ReadOptions,
            given: Option<T>,
            set: fn(ReadOptions, T) -> ReadOptions,
        ) -> ReadOptions {
            given.into_iter().fold(all, set)
        }
        let mut options = ReadOptions::new();
        options = with(options, self.parse("delimiter")?, ReadOptions::delimiter);
        options = with(options, self.parse("decimal")?, ReadOptions::decimal);
        options = with(options, self.parse("encoding")?, ReadOptions::encoding);
        options = with(options, skip, ReadOptions::skip);
        options = with(options, na, ReadOptions::missing);
        options = with(options, sheet, ReadOptions::sheet);
        options = with(options, self.parse("totals")?, ReadOptions::totals);
        let orders = [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
        let source = source
            .options(options)
            .dates(self.one_of("dates", &orders)?);
        Ok(Some(source.filter(self.get::<Text>("where")?.as_deref())))
    }

    /// The argument `data`, which has to be there.
    pub(crate) fn data(&self) -> PyResult<Source> {
        let source = self.source("data")?;
        Ok(source.ok_or_else(|| Failure::usage("data is missing; give a path or a frame"))?)
    }
}
