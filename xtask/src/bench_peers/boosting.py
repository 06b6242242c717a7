"""Tune LightGBM, time its one final fit, and print the times and the held-out deviance as JSON.

Usage: boosting.py RUNS FILE CLAIMS EXPOSURE FOLD VARIABLE...

Rows whose FOLD is 0 are held out. Neither the reading nor the tuning is timed.
"""

import json
import sys
import time

import lightgbm
import numpy as np
import pandas as pd
from sklearn.metrics import mean_poisson_deviance

PARAMETERS = {
    "objective": "poisson",
    "learning_rate": 0.05,
    "min_data_in_leaf": 200,
    "feature_fraction": 0.7,
    "lambda_l2": 10,
    "poisson_max_delta_step": 0.1,
    "seed": 1,
    "verbose": -1,
}


def main() -> None:
    runs, file, claims, exposure, fold, *variables = sys.argv[1:]
    data = pd.read_csv(file)
    for name in data[variables].select_dtypes(exclude="number"):
        data[name] = data[name].astype("category")
    learning, held_out = data[data[fold] != 0], data[data[fold] == 0]
    frequency = learning[claims].sum() / learning[exposure].sum()

    def dataset(rows: pd.DataFrame) -> lightgbm.Dataset:
        return lightgbm.Dataset(rows[variables], rows[claims], init_score=np.log(frequency * rows[exposure]))

    def tried(leaves: int) -> tuple[float, int, int]:
        """The loss on every fourth row, and the rounds that reach it."""
        is_check = np.arange(len(learning)) % 4 == 0
        model = lightgbm.train(
            PARAMETERS | {"num_leaves": leaves},
            dataset(learning[~is_check]),
            5000,
            valid_sets=[dataset(learning[is_check])],
            callbacks=[lightgbm.early_stopping(60, verbose=False)],
        )
        return model.best_score["valid_0"]["poisson"], leaves, model.best_iteration

    _, leaves, rounds = min(map(tried, (6, 16, 48)))
    seconds: list[float] = []
    for _ in range(int(runs)):
        start = time.perf_counter()
        model = lightgbm.train(PARAMETERS | {"num_leaves": leaves}, dataset(learning), rounds)
        seconds.append(time.perf_counter() - start)
    expected = frequency * held_out[exposure] * model.predict(held_out[variables])
    deviance = len(held_out) * mean_poisson_deviance(held_out[claims], expected)
    print(json.dumps({"seconds": seconds, "deviance": deviance}))


if __name__ == "__main__":
    main()
