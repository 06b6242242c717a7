"""Count distributions, with SciPy's names."""

import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from claimfreq import _native
from claimfreq.errors import DataError, UsageError


class Distribution:
    """A count distribution, with the methods of a frozen one in ``scipy.stats``.

    It is written as for the command, or as a name and its parameters. A method takes a number or an
    array of any shape, and gives the same. Small tail probabilities keep their relative accuracy.

    >>> claims = Distribution("negbin", size=1, mu=1)
    >>> claims.pmf([0, 1, 2]).round(9)
    array([0.5  , 0.25 , 0.125])
    >>> Distribution("poisson:lambda=2").ppf(0.995), Distribution("poisson", lambda_=2).var()
    (6.0, 2.0)
    """

    def __init__(self, model: "str | Distribution", /, **parameters: float) -> None:
        listed = ",".join(f"{name.removesuffix('_')}={value}" for name, value in parameters.items())
        self._native = _native.Distribution(f"{model}:{listed}" if listed else str(model))

    def __str__(self) -> str:
        return self._native.text()

    def __repr__(self) -> str:
        return f"Distribution({str(self)!r})"

    def __reduce__(self) -> tuple[Any, tuple[str]]:
        return Distribution, (str(self),)

    def _evaluate(self, function: str, values: ArrayLike) -> Any:
        try:
            array = np.asarray(values, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise UsageError(f"{function} takes numbers: {error}") from error
        result = np.frombuffer(self._native.evaluate(function, array.ravel())).reshape(array.shape)
        return result if array.ndim else float(result)

    def pmf(self, k: ArrayLike) -> Any:
        """P(X = k)."""
        return self._evaluate("pmf", k)

    def logpmf(self, k: ArrayLike) -> Any:
        """ln P(X = k), also where the probability underflows."""
        return self._evaluate("logpmf", k)

    def cdf(self, k: ArrayLike) -> Any:
        """P(X ≤ k)."""
        return self._evaluate("cdf", k)

    def logcdf(self, k: ArrayLike) -> Any:
        """ln P(X ≤ k). It is minus infinity where the probability underflows."""
        upper = self.sf(k)
        with np.errstate(divide="ignore"):
            result = np.where(upper < 0.5, np.log1p(-upper), np.log(self.cdf(k)))
        return result if result.ndim else float(result)

    def sf(self, k: ArrayLike) -> Any:
        """P(X > k)."""
        return self._evaluate("sf", k)

    def logsf(self, k: ArrayLike) -> Any:
        """ln P(X > k), also where the probability underflows."""
        return self._evaluate("logsf", k)

    def ppf(self, q: ArrayLike) -> Any:
        """The least k with P(X ≤ k) ≥ q. As in SciPy, that of 0 is one below the support."""
        return self._evaluate("ppf", q)

    def isf(self, q: ArrayLike) -> Any:
        """The least k with P(X > k) ≤ q."""
        return self._evaluate("isf", q)

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The quantiles that leave equal tails round this probability."""
        tail = (1 - np.asarray(confidence, dtype=np.float64)) / 2
        if (tail > 0.5).any():
            raise UsageError("the confidence must be from 0 to 1")
        return self.ppf(tail), self.isf(tail)

    def median(self) -> float:
        """The least k with P(X ≤ k) ≥ ½."""
        return float(self.ppf(0.5))

    def support(self) -> tuple[float, float]:
        """The least and the greatest count, which may be infinite."""
        low, high, *_ = self._native.describe()
        return low, high

    def mean(self) -> float:
        """The mean, which may be infinite."""
        return self._native.describe()[2]

    def var(self) -> float:
        """The variance, which may be infinite."""
        return self._native.describe()[3]

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def stats(self, moments: str = "mv") -> Any:
        """The mean (``m``), variance (``v``) and skewness (``s``), as far as they are named."""
        if not moments or set(moments) - set("mvs"):
            raise UsageError(f"moments is {moments!r}; it takes the letters m, v and s")
        _, _, mean, variance, third = self._native.describe()
        skewness = third / variance**1.5 if variance else math.nan
        named = [value for letter, value in zip("mvs", [mean, variance, skewness], strict=True) if letter in moments]
        return tuple(named) if named[1:] else named[0]

    @overload
    def rvs(self, size: None = None, random_state: Any = None) -> int: ...
    @overload
    def rvs(self, size: int | tuple[int, ...], random_state: Any = None) -> NDArray[np.int64]: ...
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random counts. An integer `random_state` is the command's seed; a NumPy generator draws one."""
        shape = () if size is None else tuple(np.atleast_1d(size).tolist())
        if not isinstance(random_state, int | np.integer):
            random_state = int.from_bytes((random_state or np.random.default_rng()).bytes(8))
        if not all(isinstance(n, int) and 0 <= n < 2**64 for n in (*shape, math.prod(shape), int(random_state))):
            raise UsageError("size and random_state must be whole numbers from 0 to 2^64 - 1")
        draws = np.frombuffer(self._native.sample(math.prod(shape), int(random_state)))
        if (draws >= 2**63).any():
            raise DataError(f"a draw of {self} is too large for a 64-bit integer")
        return int(draws[0]) if size is None else draws.astype(np.int64).reshape(shape)
