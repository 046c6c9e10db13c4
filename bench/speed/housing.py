"""Time scikit-learn's default MLPRegressor, for each line of JSON."""

import json
import sys
import time
import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor


def main() -> None:
    """Answer requests until the input ends."""
    warnings.simplefilter("ignore", ConvergenceWarning)
    for line in sys.stdin:
        job = json.loads(line)
        train, test = (
            np.fromfile(job[part], "<f8").reshape(job["Inputs"] + 1, -1).T
            for part in ("Train", "Test"))
        x, y = np.ascontiguousarray(train[:, :-1]), train[:, -1]
        began = time.perf_counter()
        model = MLPRegressor(random_state=job["Seed"]).fit(x, y)
        seconds = time.perf_counter() - began
        score = model.score(test[:, :-1], test[:, -1])
        print(json.dumps({"Seconds": seconds, "R2": score}), flush=True)


if __name__ == "__main__":
    main()
