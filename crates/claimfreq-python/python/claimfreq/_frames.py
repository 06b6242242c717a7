"""Data on its way in, and tables on their way back. No frame library is imported before it is met."""

import importlib.util
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from claimfreq import _native
from claimfreq._record import Column, Table
from claimfreq.errors import DataError, UsageError

Path: TypeAlias = str | os.PathLike[str]


class ArrowStream(Protocol):
    """A frame of pandas, polars, pyarrow, DuckDB or any library with Arrow's stream interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class LazyFrame(Protocol):
    """A query of polars."""

    def collect_schema(self) -> Any: ...


Data: TypeAlias = Path | ArrowStream | LazyFrame | Table | Mapping[str, Any]


@dataclass
class Frame:
    """A frame as the compiled part reads it: first the names, then the columns that it needs."""

    names: list[str]
    export: Callable[[list[int]], object]


def library_of(data: object) -> str | None:
    """The library whose frame this is, if tables can go back as its frames."""
    kinds = {
        "pandas": ["DataFrame"],
        "polars": ["DataFrame", "LazyFrame"],
        "pyarrow": ["Table", "RecordBatch", "RecordBatchReader"],
        "duckdb": ["DuckDBPyRelation"],
    }
    for library, names in kinds.items():
        if any(isinstance(data, getattr(sys.modules.get(library), name, ())) for name in names):
            return library
    return None


def to_native(data: Any, argument: str) -> object:
    """A path, a `Frame` or a dictionary of columns."""
    if data is None or isinstance(data, str | os.PathLike):
        return data
    if isinstance(data, Table | Mapping):
        columns = data.to_dict() if isinstance(data, Table) else data
        return {str(name): _column(name, values) for name, values in columns.items()}
    match library_of(data):
        case "pandas":
            return _pandas(data)
        case "polars":
            names = data.collect_schema().names()
            nth = sys.modules["polars"].nth
            return Frame(names, lambda at: data.lazy().select(nth(at)).collect().__arrow_c_stream__())
        case "duckdb":
            return Frame(data.columns, lambda at: data.project(",".join(f"#{k + 1}" for k in at)).__arrow_c_stream__())
    if not hasattr(data, "__arrow_c_stream__"):
        raise UsageError(
            f"{argument} is of type {type(data).__name__}; give a path, a frame or a dictionary of columns"
        )
    stream = _native.Stream(data.__arrow_c_stream__())
    return Frame(stream.names, lambda _: stream)


def _pandas(frame: Any) -> Frame:
    """The named levels of the index count as columns, unless a column has their name."""
    if not importlib.util.find_spec("pyarrow"):
        raise UsageError("pandas needs pyarrow to hand over a frame; install pyarrow")
    import pyarrow

    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    names, width = [str(name) for name in [*frame.columns, *levels]], frame.shape[1]

    def array(at: int) -> Any:
        values = frame.iloc[:, at] if at < width else frame.index.get_level_values(levels[at - width])
        if values.dtype == "category" and values.dtype.categories.dtype.kind == "O":
            # The intervals of pandas.cut, and any other objects, go by their text.
            values = values.array.rename_categories(str)
        try:
            return pyarrow.array(values, from_pandas=True)
        except (pyarrow.ArrowException, OverflowError) as error:
            raise DataError(f"its column {names[at]} cannot be read: {error}") from error

    return Frame(names, lambda at: pyarrow.table([*map(array, at)], [names[k] for k in at]).__arrow_c_stream__())


def _column(name: object, values: Any) -> Column:
    """Doubles if those hold the values exactly, and otherwise labels."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    if array.ndim != 1:
        raise UsageError(f"the column {name} is not a sequence of single values")
    if np.ma.isMaskedArray(array):
        array = np.array(array.tolist(), dtype=object)
    if array.dtype.kind in "iuf" or (array.dtype == object and all(map(_is_number, array))):
        numbers = np.array(array.astype(str) if array.dtype == np.float32 else array, dtype=np.float64)
        if array.dtype.kind == "f" or not (np.abs(numbers) > 2**53 - 1).any():
            return numbers
    return [None if cell is None or str(cell) in ("nan", "NaT", "<NA>") else str(cell) for cell in array]


def _is_number(cell: object) -> bool:
    return cell is None or (isinstance(cell, Real) and not isinstance(cell, bool))


def holds_integers(data: Any, name: str) -> bool:
    """Whether the data has a column of integers of this name."""
    try:
        match library_of(data):
            case "pandas":
                return (data[name] if name in data else data.index.get_level_values(name)).dtype.kind in "iu"
            case "polars":
                return bool(data.collect_schema()[name].is_integer())
            case "pyarrow":
                return bool(sys.modules["pyarrow"].types.is_integer(data.schema.field(name).type))
            case "duckdb":
                return str(dict(zip(data.columns, data.types, strict=True))[name]).endswith(("INT", "INTEGER"))
        return isinstance(data, Table | Mapping) and np.asarray(data[name]).dtype.kind in "iu"
    except (KeyError, AttributeError):
        return False


@dataclass
class Origin:
    """What the tables of a result take over from its data."""

    library: str | None = None
    index: Any = None
    integer_id: str | None = None
    """The column of a table that holds ids which were integers. The library gives all ids as text."""

    @classmethod
    def of(cls, data: Any) -> "Origin":
        library = library_of(data)
        return cls(library, data.index if library == "pandas" else None)

    def frame(self, columns: Mapping[str, Column], lines: NDArray[np.int64] | None = None) -> Any:
        """A table as a frame. If its rows are the data's, `lines` says which, from 1."""
        table = Table(columns)
        if self.library == "pandas":
            if lines is None or len(lines) != len(table):
                return table.to_pandas()
            return table.to_pandas(self.index if len(lines) == len(self.index) else self.index[lines - 1])
        if self.library == "polars":
            return table.to_polars()
        if self.library == "pyarrow":
            return table.to_arrow()
        if self.library == "duckdb" and importlib.util.find_spec("pyarrow"):
            return importlib.import_module("duckdb").from_arrow(table.to_arrow())
        return table

    def from_native(self, exported: tuple[Mapping[str, Any], bytearray]) -> Any:
        columns = {name: _from_bytes(*data) if isinstance(data, tuple) else data for name, data in exported[0].items()}
        if self.integer_id in columns:
            ids = [int(text) if text and text.lstrip("-").isdigit() else None for text in columns[self.integer_id]]
            columns[self.integer_id] = np.array(ids) if None not in ids else ids
        return self.frame(columns, np.frombuffer(exported[1]).astype(np.int64))


def _from_bytes(doubles: bytearray, are_whole: bool) -> Column:
    numbers = np.frombuffer(doubles)
    return numbers.astype(np.int64) if are_whole and (np.abs(numbers) < 2**63).all() else numbers
