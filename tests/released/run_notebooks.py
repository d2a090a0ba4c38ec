"""Run the notebooks of earlier releases on the present package, as a learner's copies would be run.

They come from git's history: the chapters with their solutions, the solved labs, the playground and
the own-data notebook. Printed numbers may differ, but every cell must run, every assert must hold,
and a solved lab must earn all its points.
"""

import argparse
import functools
import os
import re
import subprocess
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
RELEASES = sorted(each.parent.name for each in HERE.glob("*/names.json"))


def git(*words):
    return subprocess.check_output(["git", *words], cwd=ROOT, encoding="utf-8")


def notebooks(commit):
    paths = git("ls-tree", "-r", "--name-only", commit, "book", "notebooks").splitlines()
    return [path for path in paths if path.endswith(".ipynb") and "/labs/" not in path]


def with_solutions(cells):
    """Follow each exercise with its solution's code, which may not change the chapter's names."""
    for cell in cells:
        yield cell
        for solution in re.findall(
            r"<details>\s*<summary>Solution.*?</details>", cell.source, re.S
        ):
            code = "".join(re.findall(r"^```python\n(.*?)^```", solution, re.S | re.M))
            yield nbformat.v4.new_code_cell(f"exec({code!r}, dict(globals()))")


def code_of(commit, path):
    cells = with_solutions(nbformat.reads(git("show", f"{commit}:{path}"), 4).cells)
    return tuple(cell.source for cell in cells if cell.cell_type == "code")


@functools.cache  # many notebooks have the same code in several releases
def failure(code, path):
    """Run one notebook in a kernel of its own, and return what went wrong, if anything did."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, code)))
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=None, resources={"metadata": {"path": folder}})
        try:
            client.execute(env=os.environ | {"PYTHONPATH": str(ROOT)})
        except (CellExecutionError, DeadKernelError) as error:
            return str(error)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    marks = re.findall(r"^Task [\d.]+: (\d+) of (\d+) points", printed, re.M)
    full = marks and all(earned == possible for earned, possible in marks)
    return printed if "/source/" in path and not full else None


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="run only the paths that hold one of these")
    parser.add_argument("--release", choices=RELEASES, help="run only this one")
    args = parser.parse_args()
    commits = [name.rpartition("-")[2] for name in ([args.release] if args.release else RELEASES)]
    chosen = [
        (commit, path)
        for commit in commits
        for path in notebooks(commit)
        if any(name in path for name in args.names or [""])
    ]
    if not chosen:
        parser.error(f"no notebook's path holds {' or '.join(args.names)}")
    failed = 0
    for commit, path in chosen:
        problem = failure(code_of(commit, path), path)
        failed += bool(problem)
        print(commit, path, f"FAILED\n{problem}" if problem else "ok", flush=True)
    print(f"{len(chosen) - failed} of {len(chosen)} notebooks ran.")
    raise SystemExit(bool(failed))
