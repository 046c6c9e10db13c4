"""Times train on two ranks against one process with one thread.

    CGO_ENABLED=1 go build -tags mpi -o train ./cmd/train
    /usr/bin/python3 bench/ranks/compare.py ./train

The table is Friedman's first problem, with 20 inputs, in four CSV files.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

MPIRUN = ("mpirun -q --allow-run-as-root --oversubscribe -n 2"
          " --mca btl self,vader --mca oob_tcp_if_include lo").split()
# Runs its arguments, and prints their peak memory in kB to standard error.
MEASURE = """
import os, sys
_, code, use = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:],
                                       os.environ), 0)
os.write(2, b"peak %d\\n" % use.ru_maxrss)
sys.exit(code != 0)
"""
FITS = {
    # L2 removes no weight, so both sides do the same work on any path.
    "network": "--target y --drop high --reg l2 --lambda 1e-4 --max-evals 100",
    "logistic lasso": "--target high --drop y --hidden 0 --lambda 0.001",
}


def write_table(folder: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    header = ",".join([f"x{j + 1}" for j in range(20)] + ["y", "high"])
    for part in range(4):
        x = random.random((rows // 4, 20))
        y = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2
        y += 10 * x[:, 3] + 5 * x[:, 4] + random.standard_normal(len(y))
        np.savetxt(folder / f"{part}.csv", np.column_stack([x, y, y > 14]),
                   "%.5g", ",", header=header, comments="")


def run(label: str, command: list[str]) -> tuple[float, float, float]:
    """Returns the seconds of the fit and of the run, and the peak in MB."""
    started = time.monotonic()
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, timeout=900,
                           capture_output=True, text=True, check=True)
    whole = time.monotonic() - started
    result = json.loads(ended.stdout)
    peak = max(int(line.split()[1]) for line in ended.stderr.splitlines()
               if line.startswith("peak")) / 1024
    print(f"  {label}: fit {result['seconds']:.2f} s, run {whole:.2f} s,"
          f" peak {peak:.0f} MB, {result['evaluations']} evaluations,"
          f" objective {result['objective']:.12g}")
    return result["seconds"], whole, peak


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("train", type=Path, help="built with -tags mpi")
    parser.add_argument("--rows", type=int, default=1_000_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder), arguments.rows)
        for name, flags in FITS.items():
            print(name)
            train = [sys.executable, "-c", MEASURE,
                     str(arguments.train.resolve()), "--data", folder,
                     "--threads", "1", "--json", *flags.split()]
            # One core for reading too, as mpirun gives each rank.
            one = run("one process", ["env", "GOMAXPROCS=1", *train])
            two = run("two ranks", MPIRUN + train)
            print(f"  the fit is {one[0] / two[0]:.2f} times as fast and the"
                  f" run {one[1] / two[1]:.2f}; a rank has"
                  f" {two[2] / one[2]:.0%} of the memory")


if __name__ == "__main__":
    main()
