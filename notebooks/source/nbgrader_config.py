"""The settings that `release_labs.py --course DIR` gives to a new course.

They add five steps to nbgrader: find the student's copy of a lab, mend its cells, outlive a dead
kernel or a busy machine, score fmcwlab's checks, and export marks that tell a failure to grade from
a zero.
"""

import contextlib
import csv
import itertools
import re
import signal
from pathlib import Path

import nbformat
import psutil  # it comes with ipykernel
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook, new_output
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.converters import Autograde
from nbgrader.coursedir import CourseDirectory
from nbgrader.plugins import ExportPlugin
from nbgrader.preprocessors import Execute, NbGraderPreprocessor
from nbgrader.utils import compute_checksum, is_grade, is_solution
from traitlets import Integer

# A check itself catches whatever a student's function raises. These mean that the function was
# missing or never returned, or that `check` was replaced. Any other cause of a missing mark may be
# the course's fault.
STUDENTS_OWN = {
    "NameError",
    "NotImplementedError",
    "KeyboardInterrupt",
    "CellTimeoutError",
    "DeadKernelError",
    "no result",
}
TRIES = 3  # runs of a notebook, before a machine that is too slow for it gives up
PATIENCE = 10  # times its limit, for which a cell may wait for its turn on a busy machine
HELD_UP = {psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP, psutil.STATUS_STOPPED}
COLUMNS = """assignment duedate timestamp student_id last_name first_name email raw_score
    late_submission_penalty score max_score note"""


def role(cell):
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def answered(cell):
    return is_solution(cell) and compute_checksum(cell) != cell.metadata.nbgrader.get("checksum")


def lab_cells(resources):
    """Return the course's cells as sources by name, and the names of the answer cells."""
    course = resources["nbgrader"]
    with Gradebook(course["db_url"]) as gradebook:
        lab = gradebook.find_notebook(course["notebook"], course["assignment"])
        answers = {cell.name for cell in lab.solution_cells} - {c.name for c in lab.grade_cells}
        return {cell.name: cell.source for cell in lab.source_cells}, sorted(answers)


def folder(step, assignment, student="."):
    """Return one of the course's folders. The step is "source", "submitted" or "autograded"."""
    course = CourseDirectory(config=c)
    return Path(course.format_path(getattr(course, f"{step}_directory"), student, assignment))


def stand_in_for_renamed(notebooks, **_):
    """nbgrader looks for a lab under its own name only. FindCopy swaps the stand-in out again."""
    submitted = Path(notebooks[0]).parent
    for lab in folder("source", submitted.name).glob("*.ipynb"):
        if not (path := submitted / lab.name).exists():
            nbformat.write(new_notebook(metadata={"fmcwlab_stand_in": True}), path)
            notebooks.append(str(path))


class FindCopy(NbGraderPreprocessor):
    """Grade the copy of the lab that the student worked in, whatever it is called."""

    def preprocess(self, nb, resources):
        course, known = resources["nbgrader"], lab_cells(resources)[0]
        submitted = folder("submitted", course["assignment"], course["student"])
        if nb.metadata.get("fmcwlab_stand_in"):
            (submitted / f"{course['notebook']}.ipynb").unlink()
        labs = {path.stem for path in folder("source", course["assignment"]).glob("*.ipynb")}
        copies = []
        for path in submitted.glob("*.ipynb"):
            if path.stem not in labs - {course["notebook"]}:
                copy = nbformat.read(path, 4)
                roles = {role(cell) for cell in copy.cells} - {""}
                # Some editors drop the cells' metadata, and then only the name is left to go by.
                named = copy.cells and not roles and path.stem.startswith(course["notebook"])
                if roles & known.keys() or named:
                    copies.append(copy)
        if not copies and len(labs) > 1:
            return nb, resources  # one of an assignment's several notebooks was left out
        worked = [each for each in copies if self.holds_work(each)] or copies[:1]
        if len({tuple(cell.source for cell in each.cells) for each in worked}) != 1:
            raise ValueError(
                f"{submitted} holds {len(worked)} different copies of {course['notebook']}. "
                "Leave exactly one there, and grade again."
            )
        return worked[0], resources

    @staticmethod
    def holds_work(nb):
        cells = [cell for cell in nb.cells if role(cell)]
        return not cells or any(map(answered, cells))


class MendCells(NbGraderPreprocessor):
    """Leave exactly one of each answer cell, and at most one of each check. nbgrader stops if not.

    A duplicate stays where it is, and still runs, as an ordinary cell.
    """

    def preprocess(self, nb, resources):
        known, answers = lab_cells(resources)
        cells = [cell for cell in nb.cells if role(cell) in known]
        kept = {role(cell): cell for cell in sorted(cells, key=answered)}  # the last, if answered
        for cell in nb.cells:
            if kept.get(role(cell)) is not cell:
                cell.metadata.pop("nbgrader", None)
        for name in answers:
            if name not in kept:  # as in an earlier edition of the lab
                kind = {"solution": True, "grade": False, "locked": False, "task": False}
                metadata = {"nbgrader": {"grade_id": name, "schema_version": 3, **kind}}
                nb.cells.append(new_code_cell("# Not in the submission.", metadata=metadata))
        if any(known[name].startswith("check(") for name in known if name.startswith("check-")):
            # The first edition's checks rely on an import that later labs no longer start with.
            nb.cells.insert(0, new_code_cell("from fmcwlab.checks import check"))
        return nb, resources


def describe(cell):
    """Name a cell so that a grader can find it."""
    first_line = cell.source.strip().partition("\n")[0]
    return role(cell) or f"the cell that starts `{first_line[:40]}`"


def cause_of_death(exit_code):
    if exit_code is None:
        return f"it ran for over {c.Execute.timeout} s, and could not be interrupted"
    if exit_code == -9:
        return "it was killed, as happens when memory runs out"
    if exit_code < 0:
        return f"it crashed: {signal.strsignal(-exit_code)}"
    return f"it quit, with exit code {exit_code}"


class SlowMachineError(Exception):
    """A cell did not finish in time, through no fault of its own."""


class ExecuteTheRest(Execute):
    """When a cell kills the kernel, start again without that cell. nbgrader would give up.

    A cell is blamed for a delay only if it has used up its own time.
    """

    iopub_timeout = Integer(30, help="Seconds to wait for a finished cell's output.").tag(
        config=True
    )

    def preprocess(self, nb, resources):
        self.fatal = {}  # the cause, by the cell's index
        failures = 0
        while True:
            known = len(self.fatal)
            try:
                return super().preprocess(nb, resources)
            except DeadKernelError:
                if len(self.fatal) == known:  # no cell is to blame
                    raise
            except SlowMachineError as error:
                failures += 1
                if failures == TRIES:
                    raise SlowMachineError(f"{error}. Grade again on an idle machine.") from None
                self.log.warning("%s. Starting the notebook again.", error)

    def preprocess_cell(self, cell, resources, index):
        cell.metadata.pop("fmcwlab_stopped", None)
        if index in self.fatal:
            cause = self.fatal[index]
            shown = f"This cell was left out, because the kernel died in it: {cause}."
            cell.outputs = [
                new_output("error", ename="DeadKernelError", evalue=cause, traceback=[shown])
            ]
            self.report(cell, resources, f"the kernel died in {describe(cell)} ({cause})")
            return cell, resources
        self.overran, self.waits, self.spent = False, 0, self.usage()[0]
        try:
            cell, resources = super().preprocess_cell(cell, resources, index)
        except (DeadKernelError, CellTimeoutError):
            self.shutdown_kernel = "immediate"
            exit_code = self.km.provisioner.process.poll()
            if exit_code is None and not self.overran and index not in self.fatal:
                raise SlowMachineError(f"This machine held up {describe(cell)}") from None
            self.fatal.setdefault(index, cause_of_death(exit_code))
            raise DeadKernelError(self.fatal[index]) from None
        if any(output.get("ename") == "CellTimeoutError" for output in cell.get("outputs", [])):
            self.report(cell, resources, f"{describe(cell)} was stopped after {self.timeout} s")
        return cell, resources

    async def _async_handle_timeout(self, timeout, cell=None):
        """nbclient calls this when a cell's time is up by the clock. None makes it wait again."""
        spent, held_up = self.usage()
        if cell and held_up and spent - self.spent < 0.9 * timeout:
            self.waits += 1
            if self.waits == PATIENCE:
                raise CellTimeoutError
            return None
        self.overran = True
        return await super()._async_handle_timeout(timeout, cell)

    def usage(self):
        """Return the seconds that the kernel has computed for, and whether it wants more."""
        seconds, states = 0, set()
        with contextlib.suppress(psutil.Error):  # a process may end at any moment
            kernel = psutil.Process(self.km.provisioner.process.pid)
            for process in kernel, *kernel.children(recursive=True):
                seconds += process.cpu_times().user + process.cpu_times().system
                states.add(process.status())
        return seconds, bool(states & HELD_UP)

    def on_cell_executed(self, *, cell_index, execute_reply, **rest):
        # After `exit()` the kernel lingers for a moment, and a later cell would get the blame.
        if any(
            each["source"] == "ask_exit" for each in execute_reply["content"].get("payload", [])
        ):
            self.fatal[cell_index] = "it was told to exit"
            raise DeadKernelError(self.fatal[cell_index])
        super().on_cell_executed(cell_index=cell_index, execute_reply=execute_reply, **rest)

    def report(self, cell, resources, what):
        cell.metadata["fmcwlab_stopped"] = what  # for `review` to read
        course = resources["nbgrader"]
        self.log.warning("%s of %s: %s", course["assignment"], course["student"], what)


def is_check(cell):
    """Tell whether a cell is graded by fmcwlab's `check`. All others are left to nbgrader."""
    if not is_grade(cell) or is_solution(cell) or cell.cell_type != "code":
        return False
    ours = "fmcwlab" in cell.source or role(cell).startswith("check-") or marks(cell)
    return bool(ours and calls(cell))


def calls(cell):
    return re.findall(r"^[^#\n]*\bcheck\(", cell.source, re.MULTILINE)


def marks(cell):
    """Return the points earned and the points possible, for each check that the cell made."""
    found = (output.get("metadata", {}).get("fmcwlab_mark") for output in cell.outputs)
    return [mark[1:] for mark in found if mark and mark[0] in cell.source]


class ScoreChecks(NbGraderPreprocessor):
    """Give a check's cell the share of its points that the check gave, and none without a mark.

    Left alone, nbgrader gives full points to a cell that shows no number, for whatever reason.
    """

    def preprocess_cell(self, cell, resources, index):
        cell.metadata.pop("fmcwlab_unmarked", None)
        if not is_check(cell):
            return cell, resources
        cell.metadata["fmcwlab_unmarked"] = ""  # or else the cause, for `review` to read
        made, points = marks(cell), cell.metadata.nbgrader["points"]
        errors = [output.ename for output in cell.outputs if output.output_type == "error"]
        score = 0
        if made and not errors:
            score = points * (sum(mark[0] for mark in made) / sum(mark[1] for mark in made))
        elif len(made) < len(calls(cell)):  # else it is a test after the check that failed
            cell.metadata["fmcwlab_unmarked"] = errors[0] if errors else "no result"
        cell.outputs = [
            output
            for output in cell.outputs
            if output.output_type != "execute_result"
            and "fmcwlab_mark" not in output.get("metadata", {})
        ]
        for output in cell.outputs:
            if output.output_type == "stream":
                output.name = "stdout"  # or a harmless warning would cost all the points
        shown = {"text/plain": str(score), "text/markdown": f"*{score:.3g} of {points:g} points.*"}
        cell.outputs.append(new_output("execute_result", shown))
        return cell, resources


def review(submission):
    """Return whether a submission's score can be trusted, and what its grader should know."""
    graded = folder("autograded", submission.assignment.name, submission.student.id)
    trusted, notes = True, []
    for notebook in submission.notebooks:
        if not (path := graded / f"{notebook.name}.ipynb").exists():
            return False, [f"NOT GRADED: grading {notebook.name} failed"]
        by_hand = {grade.name for grade in notebook.grades if grade.manual_score is not None}
        cells = nbformat.read(path, 4).cells
        stopped = [c.metadata["fmcwlab_stopped"] for c in cells if "fmcwlab_stopped" in c.metadata]
        notes += stopped
        cells = [cell for cell in cells if "fmcwlab_unmarked" in cell.metadata]
        causes = {role(cell): cell.metadata["fmcwlab_unmarked"] for cell in cells}
        unmarked = {name: cause for name, cause in causes.items() if cause and name not in by_hand}
        for cause in dict.fromkeys(unmarked.values()):
            names = " ".join(name for name in unmarked if unmarked[name] == cause)
            notes.append(f"no mark ({cause}) from {names}")
        # Even an untouched lab defines its functions, so one that defines none is suspect.
        nothing_defined = len(causes) > 1 and unmarked == dict.fromkeys(causes, "NameError")
        # So is one that lost a cell and earned nothing: that may have been the cell of imports.
        nothing_earned = stopped and not by_hand and not notebook.score
        if nothing_defined or nothing_earned or set(unmarked.values()) - STUDENTS_OWN:
            trusted = False
        waiting = [g for g in notebook.grades if g.auto_score is None and g.manual_score is None]
        notes += [f"{grade.name} awaits a reader" for grade in waiting]
    return trusted, notes if trusted else ["NOT GRADED: a check could not run", *notes]


class Export(ExportPlugin):
    """nbgrader's columns and a note. Whatever was not graded has no score, and not a zero."""

    def export(self, gradebook):
        students = {each.id: each for each in gradebook.students}
        names = students.keys() | {path.name for path in folder("submitted", ".").glob("*/")}
        names = [name for name in names if not self.student or name in map(str, self.student)]
        labs = [lab for lab in gradebook.assignments if lab.name in (self.assignment or [lab.name])]
        with open(self.to or "grades.csv", "w", encoding="utf-8", newline="") as file:
            table = csv.DictWriter(file, COLUMNS.split())
            table.writeheader()
            for lab, name in itertools.product(labs, sorted(names)):
                row = {"assignment": lab.name, "duedate": lab.duedate, "max_score": lab.max_score}
                for column in "last_name", "first_name", "email":
                    row[column] = getattr(students.get(name), column, "")
                table.writerow(row | {"student_id": name} | self.scores(gradebook, lab.name, name))

    def scores(self, gradebook, lab, student):
        try:
            submission = gradebook.find_submission(lab, student)
        except MissingEntry:
            if not folder("submitted", lab, student).exists():
                return {"note": "no submission"}
            trusted, notes = False, ["NOT GRADED: grading has not run, or found no notebook"]
        else:
            trusted, notes = review(submission)
        if not trusted:
            self.log.warning("%s of %s: %s", lab, student, "; ".join(notes))
            return {"note": "; ".join(notes)}
        penalty = submission.late_submission_penalty
        return {
            "timestamp": submission.timestamp,
            "raw_score": submission.score,
            "late_submission_penalty": penalty,
            "score": max(0.0, submission.score - penalty),
            "note": "; ".join(notes),
        }


c = get_config()  # noqa: F821 (nbgrader defines it)

c.CourseDirectory.course_id = "fmcwlab"
c.Execute.timeout = 120  # seconds for a cell: a challenge runs a student's method some 30 times
c.OverwriteCells.add_missing_cells = True  # a check that was deleted is put back

c.Autograde.pre_convert_hook = stand_in_for_renamed
before = Autograde.sanitize_preprocessors.default()
c.Autograde.sanitize_preprocessors = [FindCopy, MendCells, *before]
during = Autograde.autograde_preprocessors.default()
place = during.index(Execute)
during[place : place + 1] = ExecuteTheRest, ScoreChecks
c.Autograde.autograde_preprocessors = during
c.ExportApp.plugin_class = Export
