"""The estimator in scikit-learn's tools."""

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import PoissonRegressor
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import claimfreq
from claimfreq.sklearn import FrequencyRegressor

pytestmark = pytest.mark.filterwarnings("ignore::claimfreq.errors.OutsideWarning")


@pytest.mark.parametrize("make", [lambda frame: frame, pl.from_pandas, pa.table])
def test_cross_validation_gives_each_folds_own_fit(history, make):
    estimator, folds = FrequencyRegressor("fuel + log(ageman)", exposure="exposure"), KFold(3)
    found = cross_val_predict(estimator, make(history.drop(columns="claims")), history["claims"].to_numpy(), cv=folds)
    for learn, test in folds.split(history):
        fit = claimfreq.regress(history.iloc[learn], "claims ~ fuel + log(ageman)", exposure="exposure")
        assert found[test].tolist() == fit.model.predict(history.iloc[test])["expected"].tolist()


def test_it_agrees_with_scikit_learns_poisson(history):
    X, y = history[["ageman", "kw"]].to_numpy(), history["claims"]
    peer = PoissonRegressor(alpha=0, solver="newton-cholesky", tol=1e-12)
    ours, theirs = (
        make_pipeline(StandardScaler(), model).fit(X, y) for model in [FrequencyRegressor(family="poisson"), peer]
    )
    np.testing.assert_allclose(ours.predict(X), theirs.predict(X), rtol=1e-8)
    assert ours.score(X, y) == pytest.approx(theirs.score(X, y), rel=1e-8)


def test_a_grid_search_over_a_pipeline_of_frames(history):
    scaled = make_column_transformer(
        (StandardScaler(), ["ageman"]), remainder="passthrough", verbose_feature_names_out=False
    ).set_output(transform="pandas")
    pipeline = make_pipeline(scaled, FrequencyRegressor(exposure="exposure"))
    search = GridSearchCV(pipeline, {"frequencyregressor__formula": ["1", "ageman + fuel"]}, cv=3, error_score="raise")
    assert search.fit(history, history["claims"]).best_params_ == {"frequencyregressor__formula": "ageman + fuel"}


def test_fitted_estimators_come_back_from_other_processes(history):
    estimator = FrequencyRegressor("claims ~ fuel", exposure="exposure")
    fitted = cross_validate(estimator, history, history["claims"], cv=2, n_jobs=2, return_estimator=True)["estimator"]
    assert fitted[0].predict(history).tolist() == estimator.fit(history[9_000:]).predict(history).tolist()


def test_the_claims_in_x_are_not_a_variable(history):
    fitted = FrequencyRegressor().fit(history[["claims", "fuel"]], history["claims"])
    assert fitted.result_.terms["term"].tolist() == ["fuel"]


def test_bad_input_is_refused(history):
    with pytest.raises(NotFittedError):
        FrequencyRegressor().predict(history)
    with pytest.raises(ValueError, match="claims are missing"):
        FrequencyRegressor("fuel").fit(history)
    with pytest.raises(ValueError, match="X has 18000 rows and y has 2"):
        FrequencyRegressor("fuel").fit(history, [1, 2])
    with pytest.raises(ValueError, match="row 2"):
        FrequencyRegressor("kw").fit(history, history["claims"]).predict({"kw": [50, None]})
