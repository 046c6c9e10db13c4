"""Runs crease's commands, built from this checkout, and reads their output."""

import functools
import json
import subprocess
import tempfile
from pathlib import Path
from typing import TypedDict, cast

import pandas as pd

ROOT = Path(__file__).resolve().parent.parent

_scratch = tempfile.TemporaryDirectory(prefix="crease-")
# The commands run here, so a file saved here can be named without a path.
SCRATCH = Path(_scratch.name)

Flag = str | int | float | bool


class Scores(TypedDict):
    r2: float
    rmse: float


class Run(TypedDict):
    """The keys of --json that train and minimize share."""

    optimizer: str
    status: str
    objective: float
    stationarity: float
    evaluations: int
    seconds: float


class Model(Run):
    weights: int
    nonzero: int
    selected: list[str]
    metrics: dict[str, Scores]


class Replicate(TypedDict):
    held_out: Scores


class Contender(Model):
    evaluations_to_1_percent: int | None
    replicates: list[Replicate]


class PathPoint(TypedDict):
    cv: Scores
    nonzero: int
    features: int


class Training(Model):
    path: list[PathPoint]
    comparison: list[Contender]


class Minimum(Run):
    x: list[float]
    known_minimum: float


def train(**flags: Flag) -> tuple[Training, pd.DataFrame]:
    """Returns train's JSON and trace. max_evals=9 means --max-evals 9."""
    text, trace = _traced("cmd/train", flags)
    return cast(Training, json.loads(text)), trace


def minimize(**flags: Flag) -> tuple[Minimum, pd.DataFrame]:
    """Returns minimize's JSON and trace."""
    text, trace = _traced("cmd/minimize", flags)
    return cast(Minimum, json.loads(text)), trace


def benchmark(section: str) -> pd.DataFrame:
    """Returns the data of one section of bench/profiles."""
    _call([_built("bench/profiles"), section, "--csv=."], SCRATCH)
    return pd.read_csv(SCRATCH / f"{section}.csv")


def _traced(package: str, flags: dict[str, Flag]) -> tuple[str, pd.DataFrame]:
    words = [_built(package), "--json", "--trace=trace.csv"]
    for name, value in flags.items():
        # A trailing underscore lets a flag be called lambda.
        flag = "--" + name.rstrip("_").replace("_", "-")
        words.append(flag if value is True else f"{flag}={value}")
    text = _call(words, SCRATCH)
    trace = pd.read_csv(SCRATCH / "trace.csv", float_precision="round_trip")
    return text, trace


@functools.cache
def _built(package: str) -> str:
    _call(["go", "build", "-o", str(SCRATCH), f"./{package}"], ROOT)
    return str(SCRATCH / Path(package).name)


def _call(words: list[str], folder: Path) -> str:
    done = subprocess.run(
        words, cwd=folder, capture_output=True, encoding="utf-8"
    )
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stderr}")
    return done.stdout
