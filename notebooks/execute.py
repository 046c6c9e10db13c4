"""Lints the notebooks, executes them and saves their outputs."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbconvert.preprocessors import CellExecutionError, ExecutePreprocessor

HERE = Path(__file__).resolve().parent
CELL_TIMEOUT_SECONDS = 900


def lint(notebooks: list[Path], scratch: Path) -> None:
    """Runs flake8 and mypy on the modules and on each notebook's code."""
    files = sorted(HERE.glob("*.py"))
    for path in notebooks:
        cells = nbformat.read(path, as_version=4).cells
        code = [cell.source for cell in cells if cell.cell_type == "code"]
        script = scratch / f"notebook_{path.stem.replace('-', '_')}.py"
        script.write_text("\n\n\n".join(code) + "\n", encoding="utf-8")
        files.append(script)
    for tool in (["flake8"], ["mypy", f"--cache-dir={scratch / 'mypy'}"]):
        words = [sys.executable, "-m", *tool, *map(str, files)]
        if subprocess.run(words, cwd=HERE).returncode != 0:
            sys.exit(f"{tool[0]} found faults")


def execute(path: Path, save: bool) -> None:
    started = time.monotonic()
    notebook = nbformat.read(path, as_version=4)
    executor = ExecutePreprocessor(
        timeout=CELL_TIMEOUT_SECONDS, record_timing=False
    )
    try:
        executor.preprocess(notebook, {"metadata": {"path": str(HERE)}})
    except CellExecutionError as error:
        sys.exit(f"{path.name}: {error}")
    # A warning would put this machine's paths into the saved outputs.
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                sys.exit(f"{path.name} printed a warning:\n{output.text}")
    if save:
        nbformat.write(notebook, path)
    print(f"{path.name}: {time.monotonic() - started:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="notebooks/run", description=__doc__)
    parser.add_argument(
        "--check", action="store_true", help="leave every file as it is"
    )
    parser.add_argument(
        "notebooks", nargs="*", type=Path, help="the default is all"
    )
    arguments = parser.parse_args()
    notebooks = arguments.notebooks or sorted(HERE.glob("*.ipynb"))
    for path in notebooks:
        if not path.is_file():
            parser.error(f"there is no notebook {path}")
    with tempfile.TemporaryDirectory(prefix="crease-") as scratch:
        os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
        # The kernel need not warn that it could not be debugged.
        os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"
        if arguments.check:
            os.environ["CREASE_IMAGES"] = scratch
        lint(notebooks, Path(scratch))
        for path in notebooks:
            execute(path, save=not arguments.check)


if __name__ == "__main__":
    main()
