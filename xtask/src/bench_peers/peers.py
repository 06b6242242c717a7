"""Time one Python peer on one regression, and print its times and estimates as JSON.

Usage: peers.py PEER FAMILY RUNS FILE CLAIMS EXPOSURE TERM...

A run is a polars read of the columns used, then the peer's fit. Imports are not timed. Terms are
columns or factor(column), and coefficients are named as claimfreq names them.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import glum
import numpy as np
import pandas as pd
import polars as pl
import rustystats
import statsmodels.api as sm
from numpy.typing import NDArray
from sklearn.linear_model import PoissonRegressor

import claimfreq

Estimates = dict[str, float]

# A peer that has used this many seconds gets no further run.
PATIENCE = 15.0


@dataclass
class Work:
    family: str
    claims: str
    exposure: str
    columns: list[str]
    factors: list[str]


def categorical(column: pl.Series) -> pd.Categorical:
    levels = column.unique().sort()
    return pd.Categorical.from_codes(levels.search_sorted(column).to_numpy(), levels.cast(pl.String).to_list())


def dense(data: pl.DataFrame, work: Work) -> tuple[list[str], NDArray[np.float64]]:
    columns: list[pl.Expr] = []
    for name in work.columns:
        if name in work.factors:
            values = data[name].unique().sort().to_list()
            columns += [(pl.col(name) == value).alias(f"{name}[{value}]") for value in values[1:]]
        else:
            columns.append(pl.col(name))
    design = data.select(column.cast(pl.Float64) for column in columns)
    return design.columns, design.to_numpy()


def fit_rustystats(data: pl.DataFrame, work: Work) -> Estimates:
    terms = {name: {"type": "categorical" if name in work.factors else "linear"} for name in work.columns}
    family = {"family": "negbinomial", "theta": "estimate"} if work.family == "negbin" else {"family": "poisson"}
    fit = rustystats.glm_dict(work.claims, terms, data, exposure=work.exposure, **family).fit()
    names = [name.replace("[T.", "[").replace("Intercept", "(Intercept)") for name in fit.feature_names]
    return dict(zip(names, fit.params)) | ({"alpha": 1 / fit.theta} if work.family == "negbin" else {})


def fit_glum(data: pl.DataFrame, work: Work) -> Estimates:
    # glum 3.4 cannot take the categorical columns of polars 2, so it gets those of pandas.
    design = pd.DataFrame(
        {
            name: categorical(data[name]) if name in work.factors else data[name].cast(pl.Float64).to_numpy()
            for name in work.columns
        }
    )
    model = glum.GeneralizedLinearRegressor(family="poisson", alpha=0, drop_first=True)
    model.fit(design, data[work.claims].to_numpy(), offset=np.log(data[work.exposure].to_numpy()))
    return dict(zip(model.feature_names_, model.coef_)) | {"(Intercept)": model.intercept_}


def fit_sklearn(data: pl.DataFrame, work: Work) -> Estimates:
    names, design = dense(data, work)
    exposure = data[work.exposure].to_numpy()
    # At the default tolerance it stops short of the maximum.
    model = PoissonRegressor(alpha=0, solver="newton-cholesky", tol=1e-6)
    model.fit(design, data[work.claims].to_numpy() / exposure, sample_weight=exposure)
    return dict(zip(names, model.coef_)) | {"(Intercept)": model.intercept_}


def fit_statsmodels(data: pl.DataFrame, work: Work) -> Estimates:
    names, design = dense(data, work)
    claims, exposure, design = data[work.claims].to_numpy(), data[work.exposure].to_numpy(), sm.add_constant(design)
    fit = sm.Poisson(claims, design, exposure=exposure).fit(disp=False)
    if work.family == "negbin":
        # From its own start, the negative binomial converges by neither BFGS nor Newton's method on the Belgian data.
        mean = fit.predict()
        alpha = max(((claims - mean) ** 2 - claims).sum() / (mean**2).sum(), 0.05)
        model = sm.NegativeBinomial(claims, design, exposure=exposure)
        fit = model.fit(start_params=[*fit.params, alpha], method="newton", disp=False)
    return dict(zip(["(Intercept)", *names, "alpha"], fit.params))


def fit_claimfreq(data: pl.DataFrame, work: Work) -> Estimates:
    terms = " + ".join(f"factor({name})" if name in work.factors else name for name in work.columns)
    fit = claimfreq.regress(data, f"{work.claims} ~ {terms}", exposure=work.exposure, family=work.family)
    return dict(zip(fit.coefficients["term"], fit.coefficients["estimate"])) | {"alpha": fit.alpha}


PEERS: dict[str, Callable[[pl.DataFrame, Work], Estimates]] = {
    "claimfreq": fit_claimfreq,
    "rustystats": fit_rustystats,
    "glum": fit_glum,
    "scikit-learn": fit_sklearn,
    "statsmodels": fit_statsmodels,
}


def main() -> None:
    peer, family, runs, file, claims, exposure, *terms = sys.argv[1:]
    columns = [term.removeprefix("factor(").removesuffix(")") for term in terms]
    schema = pl.scan_csv(file).collect_schema()
    factors = [name for name, term in zip(columns, terms) if name != term or schema[name] == pl.String]
    work = Work(family, claims, exposure, columns, factors)
    whole: list[float] = []
    fit: list[float] = []
    while len(whole) < int(runs) and sum(whole) < PATIENCE:
        start = time.perf_counter()
        data = pl.read_csv(file, columns=[claims, exposure, *columns], schema_overrides={exposure: pl.Float64})
        read = time.perf_counter()
        estimates = PEERS[peer](data, work)
        end = time.perf_counter()
        whole.append(end - start)
        fit.append(end - read)
    found = {name: float(value) if math.isfinite(value) else None for name, value in estimates.items()}
    print(json.dumps({"whole": whole, "fit": fit, "estimates": found}))


if __name__ == "__main__":
    main()
