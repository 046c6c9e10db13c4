"""Run SciPy's solvers on functions that the calling program evaluates.

Each line of input is a task. The script asks for values with lines of output,
reads the answers, and ends the task with a line that holds the solution.
"""

import json
import sys
import warnings
from typing import Any

import numpy as np
from scipy import optimize


def ask(what: str, x: Any) -> Any:
    """Return F or its Jacobian at x."""
    print(what, *(repr(float(v)) for v in x), flush=True)
    return np.array([float(word) for word in input().split()])


def least_squares(task: dict[str, Any]) -> Any:
    """Run trf or lm, with the Jacobian if the task has one."""
    size = len(task["start"])
    jacobian: Any = "2-point"
    if task["jacobian"]:
        def jacobian(x: Any) -> Any:
            return ask("jacobian", x).reshape(-1, size)
    tolerance = task["tolerance"]
    return optimize.least_squares(
        lambda x: ask("values", x), task["start"], jacobian,
        method=task["method"], max_nfev=10000,
        ftol=tolerance, xtol=tolerance, gtol=tolerance).x


def constrained(task: dict[str, Any]) -> Any:
    """Run SLSQP or COBYLA on the first output, with the rest at most 0."""
    size = len(task["start"])
    lower = np.array(task["lower"] or [-np.inf] * size)
    upper = np.array(task["upper"] or [np.inf] * size)
    limits = [{"type": "ineq", "fun": lambda x: -ask("values", x)[1:]}]
    bounds = None
    if task["method"] == "SLSQP":
        bounds = optimize.Bounds(lower, upper)
    elif task["lower"] or task["upper"]:
        finite = np.isfinite(np.r_[lower, upper])
        limits.append({"type": "ineq",
                       "fun": lambda x: np.r_[x - lower, upper - x][finite]})
    return optimize.minimize(
        lambda x: ask("values", x)[0], task["start"], method=task["method"],
        bounds=bounds, constraints=limits, tol=task["tolerance"],
        options={"maxiter": 3000}).x


def main() -> None:
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        task = json.loads(line)
        fit = task["method"] in ("trf", "lm")
        x = least_squares(task) if fit else constrained(task)
        print("solution", *(repr(float(v)) for v in x), flush=True)


if __name__ == "__main__":
    main()
