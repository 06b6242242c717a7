"""The regression as an estimator of scikit-learn, which this module alone needs."""

import sys
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import d2_tweedie_score
from sklearn.utils.validation import check_is_fitted

from claimfreq._frames import library_of
from claimfreq._pricing import regress
from claimfreq._record import Table
from claimfreq.errors import UsageError

__all__ = ["FrequencyRegressor"]


class FrequencyRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """`claimfreq.regress` for pipelines and cross-validation.

    `y` is the claim counts, and `predict` gives each row's expected claims. The exposure is a column
    of `X`, so it follows its rows into every fold. The columns of an array are named ``x0``, ``x1``, ...

    `formula` may leave out the response. The other parameters are those of `claimfreq.regress` and
    `claimfreq.predict`. After `fit`, ``result_`` is the regression and ``model_`` its model.

    >>> import claimfreq
    >>> from sklearn.model_selection import cross_val_score
    >>> policies = claimfreq.simulate(20_000).rows.to_pandas()
    >>> estimator = FrequencyRegressor("fuel + log(ageman)", exposure="exposure")
    >>> cross_val_score(estimator, policies, policies["claims"], cv=3).shape
    (3,)
    """

    set_score_request: Any
    """scikit-learn adds it, to route `sample_weight`."""

    def __init__(
        self,
        formula: str = ".",
        *,
        exposure: str | None = None,
        family: Literal["poisson", "quasipoisson", "negbin"] = "negbin",
        unseen: Literal["other", "error", "base"] = "other",
        outside: Literal["extend", "clamp", "error"] = "extend",
        threads: int | None = None,
    ) -> None:
        self.formula = formula
        self.exposure = exposure
        self.family = family
        self.unseen = unseen
        self.outside = outside
        self.threads = threads

    def fit(self, X: Any, y: ArrayLike | None = None) -> Self:
        """Fits the claims `y`, or without them the column of `X` that the formula names."""
        response, _, terms = self.formula.rpartition("~")
        data, response = _named(X), response.strip()
        if y is not None:
            # Under its own name, a column of X that holds the claims is replaced and not fitted.
            response = response.strip("`") or str(getattr(y, "name", None) or "claims")
            data, response = _with_column(data, response, np.ravel(y)), f"`{response}`"
        elif not response:
            raise UsageError("the claims are missing; give y, or a formula such as 'claims ~ zone'")
        formula = f"{response} ~ {terms.strip()}"
        self.result_ = regress(data, formula, exposure=self.exposure, family=self.family, threads=self.threads)
        self.model_ = self.result_.model
        return self

    def predict(self, X: Any) -> NDArray[np.float64]:
        """Each row's expected claims. A missing value is an error."""
        check_is_fitted(self)
        rows = self.model_.predict(
            _named(X), strict=True, unseen=self.unseen, outside=self.outside, threads=self.threads
        )
        return np.asarray(rows["expected"], dtype=np.float64)

    def score(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The share of the Poisson deviance that is explained, as in ``PoissonRegressor``."""
        # scikit-learn refuses the 0 that a row without exposure expects.
        expected = np.maximum(self.predict(X), np.finfo(np.float64).tiny ** 0.5)
        return float(d2_tweedie_score(y, expected, sample_weight=sample_weight, power=1))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = tags.target_tags.positive_only = True
        return tags


def _named(X: Any) -> Any:
    if library_of(X) in ("pandas", "polars", "pyarrow") or isinstance(X, Mapping):
        return X
    if isinstance(X, Table):
        return X.to_dict()
    array = X.toarray() if hasattr(X, "toarray") else np.asarray(X, dtype=None if hasattr(X, "dtype") else object)
    if array.ndim != 2:
        raise UsageError(f"X is of type {type(X).__name__}; give a frame or an array of two dimensions")
    return {f"x{at}": column for at, column in enumerate(array.T)}


def _with_column(data: Any, name: str, values: NDArray[Any]) -> Any:
    if isinstance(data, Mapping):
        return {**data, name: values}
    if len(data) != len(values):
        raise UsageError(f"X has {len(data)} rows and y has {len(values)}")
    match library_of(data):
        case "pandas":
            return data.assign(**{name: values})
        case "polars":
            return data.with_columns(sys.modules["polars"].Series(name, values))
    return data.select([other for other in data.column_names if other != name]).append_column(name, [values])
