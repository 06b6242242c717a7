"""Time the few lines that a user would write in place of a command, and print the times as JSON.

Usage: commands.py PEER WORK RUNS FILE CLAIMS EXPOSURE COEFFICIENTS OUTPUT VARIABLE...

COEFFICIENTS is the JSON of `claimfreq regress`. Imports are not timed. Each piece of work also gives one figure of
its result, by which the caller checks that it did what claimfreq does.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import duckdb
import lightgbm
import numpy as np
import polars as pl


@dataclass
class Work:
    file: str
    claims: str
    exposure: str
    coefficients: str
    output: str
    variables: list[str]

    def scan(self) -> pl.LazyFrame:
        return pl.scan_csv(self.file, schema_overrides={self.exposure: pl.Float64})

    def frequency(self) -> pl.Expr:
        fit = json.loads(Path(self.coefficients).read_text())
        estimates = {row["term"]: row["estimate"] for row in fit["coefficients"]}
        predictor = pl.lit(estimates["(Intercept)"])
        for name in self.variables:
            start = f"{name}["
            levels = {term[len(start) : -1]: value for term, value in estimates.items() if term.startswith(start)}
            column = pl.col(name)
            predictor += column.replace_strict(levels, default=0.0) if levels else column * estimates[name]
        return predictor.exp()

    def scored(self) -> pl.LazyFrame:
        rows = self.scan().with_columns(frequency=self.frequency())
        return rows.with_columns(expected=pl.col("frequency") * pl.col(self.exposure))

    def sums(self, rows: pl.DataFrame, *columns: str) -> list[pl.DataFrame]:
        return pl.collect_all(rows.lazy().group_by(name).agg(pl.col(columns).sum()) for name in self.variables)


Figure = Callable[[], float]


def predict(work: Work) -> Figure:
    """The figure is the total of the expected claims. The file's first column is the id."""
    work.scored().select(pl.first(), "expected", "frequency").sink_csv(work.output)
    return lambda: pl.scan_csv(work.output).select(pl.sum("expected")).collect().item()


def validate(work: Work) -> Figure:
    """The figure is the total of the expected claims, over ten bands of equal exposure."""
    totals = [work.claims, work.exposure, "expected"]
    rows = work.scored().select(*totals, "frequency", *work.variables).collect()
    ranked = rows.select(*totals, "frequency").sort("frequency")
    share = pl.col(work.exposure).cum_sum() / pl.col(work.exposure).sum()
    lift = ranked.group_by((10 * share).floor().clip(0, 9).alias("band")).agg(pl.col(totals).sum())
    work.sums(rows, *totals)
    return lambda: float(lift["expected"].sum())


def explore(work: Work) -> Figure:
    """The figure is the total of the claims, over the last variable's values."""
    rows = work.scan().select(work.claims, work.exposure, *work.variables).collect()
    tables = work.sums(rows, work.claims, work.exposure)
    return lambda: float(tables[-1][work.claims].sum())


def explore_in_sql(work: Work) -> Figure:
    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    names = [quoted(name) for name in work.variables]
    query = f"""
        SELECT sum({quoted(work.claims)}), sum({quoted(work.exposure)}), {", ".join(names)} FROM read_csv(?)
        GROUP BY GROUPING SETS ({", ".join(f"({name})" for name in names)})"""
    rows = duckdb.execute(query, [work.file]).fetchall()
    return lambda: sum(row[0] for row in rows if row[-1] is not None)


def boost(work: Work) -> Figure:
    """200 rounds of 16 leaves on all the other columns. The figure is the total of the claims."""
    rows = work.scan().with_columns(pl.col(pl.String).cast(pl.Categorical).to_physical()).collect()
    variables, claims = rows.drop(work.claims, work.exposure), rows[work.claims].to_numpy()
    factors = [at for at, kind in enumerate(variables.dtypes) if kind == pl.UInt32]
    offset = np.log(rows[work.exposure].to_numpy() * claims.sum() / rows[work.exposure].sum())
    data = lightgbm.Dataset(variables.to_numpy(), claims, init_score=offset, categorical_feature=factors)
    lightgbm.train({"objective": "poisson", "num_leaves": 16, "verbose": -1}, data, 200)
    return lambda: float(claims.sum())


def to_parquet(work: Work) -> Figure:
    work.scan().sink_parquet(work.output)
    return lambda: pl.scan_parquet(work.output).select(pl.sum(work.claims)).collect().item()


WORK: dict[tuple[str, str], Callable[[Work], Figure]] = {
    ("polars", "predict"): predict,
    ("polars", "validate"): validate,
    ("polars", "explore"): explore,
    ("polars", "parquet"): to_parquet,
    ("DuckDB", "explore"): explore_in_sql,
    ("LightGBM", "auto"): boost,
}


def main() -> None:
    peer, name, runs, file, claims, exposure, coefficients, output, *variables = sys.argv[1:]
    work = Work(file, claims, exposure, coefficients, output, variables)
    seconds: list[float] = []
    for _ in range(int(runs)):
        start = time.perf_counter()
        figure = WORK[peer, name](work)
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"seconds": seconds, "figure": figure()}))


if __name__ == "__main__":
    main()
