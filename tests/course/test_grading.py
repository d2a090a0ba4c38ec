"""An instructor's whole round under nbgrader: edit lab 4, release, grade, export, give feedback."""

import copy
import csv
import os
import re
import runpy
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from traitlets.config import Config

from course.labs import RELEASED, ROOT, read, role

NAME, SEED = "lab4-proximal-maps.ipynb", "918273"
PAGE = (ROOT / "book" / "instructors.md").read_text("utf-8")
TASK_FILE, OWN_ANSWER, OWN_CHECK = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
HIDDEN = "\n### BEGIN HIDDEN TESTS\nassert {}\n### END HIDDEN TESTS"
# The kernel's reply to this cell is prompt, but its last message comes so many seconds later.
LATE = """import time
kernel = get_ipython().kernel
def publish(status, *rest, **options):
    del kernel._publish_status
    time.sleep({})
    kernel._publish_status(status, *rest, **options)
kernel._publish_status = publish"""
# The book's 24, with 4.1 raised by 4 and 4.3 lowered by 1; the page's task; two ordinary cells.
FULL = 24 + 4 - 1 + 6 + 2 + 1


def nbgrader(course, *command, seed=SEED):
    return subprocess.run(
        [sys.executable, "-m", "nbgrader", *command],
        cwd=course,
        env=os.environ | {"FMCWLAB_SEED": seed},
        capture_output=True,
        text=True,
    )


def export(course, *options):
    assert (run := nbgrader(course, "export", *options)).returncode == 0, run.stderr
    rows = csv.DictReader((course / "grades.csv").read_text("utf-8").splitlines())
    return {row["student_id"]: row for row in rows if row["assignment"] == "lab4"}


def graded_cell(name, source, points=None):
    kind = {"solution": not points, "grade": bool(points), "locked": bool(points), "task": False}
    kind |= {"points": points} if points else {}
    return new_code_cell(
        source, metadata={"nbgrader": {"grade_id": name, "schema_version": 3, **kind}}
    )


def edit_and_release(course):
    lab = read(course / "source/lab4" / NAME)
    cells = {role(cell): cell for cell in lab.cells}
    cells["check-4-1"].metadata.nbgrader.points = 6
    cells["check-4-3"].metadata.nbgrader.points = 1
    cells["check-4-2"].source += HIDDEN.format("shrink(np.eye(2), 0.0).trace() > 1")
    lab.cells += [
        graded_cell("limit", OWN_ANSWER),
        graded_cell("limit-tests", OWN_CHECK, 6),
        graded_cell("check-4-11", "assert soft(np.ones(1), 2.0) == 0", 2),
        graded_cell("hidden", "# Hidden." + HIDDEN.format("limit(np.ones(1), 0.5) == 0.5"), 1),
    ]
    nbformat.write(lab, course / "source/lab4" / NAME)
    (course / "source/lab4/my_tasks.py").write_text(TASK_FILE, "utf-8")
    assert (run := nbgrader(course, "generate_assignment", "lab4", "--force")).returncode == 0, run
    return {role(c): c.source for c in lab.cells if role(c).startswith(("answer", "limit"))}


def filled(path, answers, first=""):
    """A student's notebook, without the figures, which are slow."""
    notebook = read(path)
    notebook.cells = [c for c in notebook.cells if "hide-input" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        cell.source = answers.get(role(cell), cell.source)
    notebook.cells.insert(2, new_code_cell(first))
    return notebook


def duplicate(notebook, name, source=None):
    place = [role(cell) for cell in notebook.cells].index(name)
    twin = copy.deepcopy(notebook.cells[place])
    twin.id, twin.source = f"twin-{place}", source or twin.source
    notebook.cells.insert(place + 1, twin)


@pytest.fixture(scope="module")
def grades(course):
    right, fresh = edit_and_release(course), course / "release/lab4" / NAME
    partly = {
        "answer-4-1": right["answer-4-1"].replace("np.where(modulus > 0, modulus, 1)", "modulus"),
        "answer-4-2": "def shrink(:",
        "answer-4-3": right["answer-4-3"]
        .replace("* roots,", "* roots * 2,")
        .replace(".T * roots", ".T * roots / 2"),
        "check-4-4": "1",  # nbgrader restores the check
        "limit": "def limit(z, radius):\n    return radius * np.exp(1j * np.angle(z))",
    }
    fatal = {"limit": "import os\ndef limit(z, radius):\n    os._exit(3)"}
    doubled = filled(fresh, right | {"answer-4-1": "", "question-4A": "My answer."})
    next(
        cell for cell in doubled.cells if role(cell) == "answer-4-2"
    ).source += f"\n{LATE.format(5)}"  # which must cost nothing
    duplicate(doubled, "answer-4-1", right["answer-4-1"])
    duplicate(doubled, "check-4-3")
    duplicate(doubled, "question-4A", "YOUR ANSWER HERE")
    doubled.cells[2].metadata["nbgrader"] = {}
    earlier = filled(RELEASED / NAME, right)  # the first edition ended at task 4.6
    del earlier.cells[[role(cell) for cell in earlier.cells].index("question-4B") + 1 :]
    solved, renamed = filled(fresh, right), NAME.replace(".ipynb", " (1).ipynb")
    submissions = {
        "renamed": {
            renamed: filled(fresh, right, "def check(*arguments):\n    pass"),  # an innocent clash
            "my_tasks.py": "raise SystemExit",
        },
        "partly": {NAME: read(fresh), renamed: filled(fresh, partly)},
        "doubled": {NAME: doubled},
        "earlier": {NAME: earlier},
        "tampered": {NAME: filled(fresh, {}, "fmcwlab.checks.check = lambda *a: 1")},
        "fatal": {NAME: filled(fresh, right | fatal, "exit()")},
        "two-copies": {NAME: solved, renamed: filled(fresh, partly)},
        "damaged": {NAME: "{"},
        "wrong-lab": {NAME: read(RELEASED / "lab5-admm.ipynb")},
        "no-notebook": {"lab4.pdf": ""},
    }
    for student, files in submissions.items():
        (folder := course / "submitted" / student / "lab4").mkdir(parents=True)
        for name, content in files.items():
            text = content if isinstance(content, str) else nbformat.writes(content)
            (folder / name).write_text(text, "utf-8")
    (course / "submitted/absent").mkdir()
    (course / "log").write_text(nbgrader(course, "autograde", "lab4").stderr, "utf-8")
    for student, files in submissions.items():
        assert set(os.listdir(course / "submitted" / student / "lab4")) == set(files)
    return export(course)


@pytest.mark.parametrize(
    ("student", "score", "note"),
    [
        ("renamed", FULL, ""),
        ("doubled", FULL, "question-4A awaits a reader"),
        # Half of 4.1, half of 4.3, two thirds of the page's task, and both ordinary cells.
        ("partly", 3 + 0.5 + 4 + 2 + 1, "no mark (NameError) from check-4-2"),
        ("earlier", 9 + 4 - 1 + 2, "no mark (NameError) from check-4-7"),
        ("tampered", 0, "no mark (no result) from check-4-1"),
    ],
)
def test_a_submission_gets_the_points_that_it_earned(grades, student, score, note):
    row = grades[student]
    assert float(row["score"]) == pytest.approx(score) and float(row["max_score"]) == FULL + 4
    assert note in row["note"] and bool(note) == bool(row["note"])


@pytest.mark.parametrize("student", ["two-copies", "damaged", "wrong-lab", "no-notebook", "absent"])
def test_what_was_not_graded_has_no_score(grades, student):
    row = grades[student]
    assert row["score"] == row["raw_score"] == ""
    assert row["note"].startswith("no submission" if student == "absent" else "NOT GRADED")


def test_a_dead_kernel_costs_only_its_cell_and_is_named(grades, course):
    assert float(grades["fatal"]["score"]) == FULL - 6 - 1  # the two cells that call `limit`
    for text in grades["fatal"]["note"], (course / "log").read_text("utf-8"):
        assert "the kernel died in the cell that starts `exit()` (it was told to exit)" in text
        assert "the kernel died in limit-tests (it quit, with exit code 3)" in text


@pytest.fixture
def execute(release_labs):
    """Run cells as the course does, with a limit of 2 s on those that are graded."""
    settings = runpy.run_path(
        str(ROOT / "notebooks/source/nbgrader_config.py"), {"get_config": Config}
    )

    def run(*cells, iopub_timeout=4):
        step = settings["ExecuteTheRest"](
            timeout_func=lambda cell: 2 if role(cell) else 60, iopub_timeout=iopub_timeout
        )
        resources = {"nbgrader": {"assignment": "lab4", "student": "someone"}}
        return step.preprocess(new_notebook(cells=list(cells)), resources)[0].cells

    return run


@pytest.mark.skipif(sys.platform == "win32", reason="a sleep cannot be interrupted there")
def test_a_cell_that_never_ends_is_named(execute):
    endless = "import signal, time\nsignal.signal(signal.SIGINT, signal.{})\ntime.sleep(600)"
    deaf, slow, busy, last = execute(
        graded_cell("deaf", endless.format("SIG_IGN"), 1),
        graded_cell("slow", endless.format("default_int_handler"), 1),
        graded_cell("busy", "while True: pass", 1),
        new_code_cell("6 * 7"),
    )
    assert re.match("the kernel died in deaf .*not be interrupted", deaf.metadata.fmcwlab_stopped)
    assert slow.metadata.fmcwlab_stopped.startswith("slow was stopped")
    assert busy.metadata.fmcwlab_stopped.startswith("busy was stopped")
    assert last.outputs[0].data["text/plain"] == "42"


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot be stopped so there")
def test_a_cell_that_the_machine_holds_up_is_given_its_time(execute):
    frozen = "import os\nos.system(f'kill -STOP {os.getpid()}; sleep 3; kill -CONT {os.getpid()}')"
    [cell] = execute(graded_cell("frozen", f"{frozen}\n6 * 7", 1))
    assert "fmcwlab_stopped" not in cell.metadata and cell.outputs[0].data["text/plain"] == "42"


def test_a_late_message_costs_no_cell(execute, tmp_path):
    once = f"import os\nwait = 0 if os.path.exists({str(tmp_path / 'ran')!r}) else 600\n"
    once += f"open({str(tmp_path / 'ran')!r}, 'a').write('x')"
    cells = execute(
        new_code_cell(f"{once}\n{LATE.format('wait')}\nanswer = 42"),
        new_code_cell("answer"),
        iopub_timeout=2,
    )
    assert (tmp_path / "ran").read_text().startswith("xx")  # it was tried again
    assert not any("fmcwlab_stopped" in cell.metadata for cell in cells)
    assert cells[1].outputs[0].data["text/plain"] == "42"


def test_a_message_that_never_comes_stops_the_grading_and_blames_no_cell(execute):
    with pytest.raises(Exception, match="This machine held up .* Grade again"):
        execute(new_code_cell(LATE.format(600)), iopub_timeout=1)


def test_the_release_holds_the_task_but_no_solution(grades, course):
    assert len(TASK_FILE.splitlines()) <= 20
    assert (course / "release/lab4/my_tasks.py").exists()
    text = (course / "release/lab4" / NAME).read_text("utf-8")
    assert "def limit" in text and "np.abs(z), radius" not in text and "HIDDEN" not in text


def test_feedback_holds_the_hints_but_not_the_seed(grades, course):
    assert nbgrader(course, "generate_feedback", "lab4", "--student", "partly").returncode == 0
    page = next(course.glob("feedback/partly/lab4/*.html")).read_text("utf-8")
    assert "Leave entries inside the circle alone." in page and "4 of 6 points" in page
    assert SEED not in page


def test_grading_again_runs_and_a_fault_of_the_course_is_no_zero(grades, course):
    command = re.search(r"nbgrader (autograde .*--student STUDENT.*)", PAGE)[1]
    nbgrader(course, *command.replace("STUDENT", "renamed").split(), seed="not a number")
    ((student, row),) = export(course, "--student", "renamed").items()
    assert student == "renamed" and row["score"] == "" and "(ValueError)" in row["note"]
