"""Time scikit-learn's lasso path, for each line of JSON on stdin."""

import json
import sys
import time
import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lasso_path


def main() -> None:
    """Answer requests until the input ends."""
    # The caller measures the accuracy itself.
    warnings.simplefilter("ignore", ConvergenceWarning)
    for line in sys.stdin:
        job = json.loads(line)
        rows, inputs = job["Rows"], job["Inputs"]
        values = np.fromfile(job["File"], "<f8")
        x, y, lambdas = np.split(values, [rows * inputs, rows * (inputs + 1)])
        x = x.reshape(inputs, rows).T
        began = time.process_time()
        gram = x.T @ x if rows > inputs else False
        products = x.T @ y if rows > inputs else None
        _, path, _ = lasso_path(
            x, y, alphas=lambdas, tol=job["Tolerance"], max_iter=100_000,
            precompute=gram, Xy=products, copy_X=False, check_input=False)
        seconds = time.process_time() - began
        answer = {"Seconds": seconds, "Values": path.T.ravel().tolist()}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
