"""The widget of the "your own data" notebook: choose a file, see it, clean it, save it."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np

from .. import plots, scenarios
from .._commands import clean as steps
from .._commands._reading import READING
from ..io import Capture, _load, _recognise, save
from ..io._reading import shape_text
from ..methods import Result
from ._parts import Message, describe, flow, plain
from ._transfer import Download, Upload

SUFFIXES = (*_recognise.SUFFIXES, ".csv", ".tsv", ".txt", ".dat", ".bin")
UPLOADED = " (from disk)"


class Workbench(widgets.VBox):
    """Controls for reading, cleaning and saving one file. It never replaces a file.

    Parameters
    ----------
    folder
        Where files are listed from and saved to.

    Attributes
    ----------
    capture, result
        What was last read and cleaned, or None. The result's ``method`` and ``why`` tell what
        :func:`fmcwlab.clean` chose.
    """

    def __init__(self, folder: str | os.PathLike[str] = ".") -> None:
        self.folder = Path(folder).expanduser()
        self.capture: Capture | None = None
        self.result: Result | None = None
        self._uploaded: dict[str, Path] = {}
        self._quiet = False  # true while controls are set by the widget, and not by its user

        self.read_text, self.clean_text, self.save_text = (Message(reveal=True) for _ in range(3))
        self.file = widgets.Combobox(
            description="File", placeholder="pick or type a path", continuous_update=False
        )
        self.upload = Upload(self._expect, self._receive, self.read_text)
        self.variable = widgets.Dropdown(description="Variable")
        self.read_button = widgets.Button(description="Read")
        self.options = {name: _control(name) for name in READING}
        self.drawer = widgets.Accordion([flow(*self.options.values())])
        self.drawer.set_title(0, "Reading options")
        self.drawer.selected_index = None

        self.receiver = widgets.IntSlider(description="Receiver", continuous_update=False)
        self.sweep = widgets.IntSlider(description="Sweep", continuous_update=False)
        self.image = widgets.Image(format="png", layout={"max_width": "100%", "width": "760px"})
        methods = [("(choose for me)", ""), *((name, name) for name in steps.method_names())]
        self.method = widgets.Dropdown(description="Method", options=methods)
        self.clean_button = widgets.Button(description="Clean", button_style="primary")
        self.output = widgets.Text(description="Save as")
        self.part = widgets.Dropdown(description="Write", options=["cleaned", "signal"])
        self.save_button = widgets.Button(description="Save")
        self.download = Download(self._write_download, self.save_text)
        super().__init__(
            [
                flow(self.upload, self.file, self.read_button),
                self.variable,
                self.read_text,
                self.drawer,
                flow(self.receiver, self.sweep),
                self.image,
                flow(self.method, self.clean_button),
                self.clean_text,
                flow(self.output, self.part, self.save_button, self.download),
                self.save_text,
            ]
        )

        self._reread = _reporting(self._read, self.read_text)
        self._reread()
        self.file.observe(self._forget_options, "value")
        for control in (self.file, *self.options.values()):
            control.observe(self._reread, "value")
        for slider in (self.receiver, self.sweep):
            slider.observe(_reporting(self._draw, self.read_text), "value")
        self.variable.observe(self._pick_variable, "value")
        self.method.observe(_reporting(self._forget_result, self.clean_text), "value")
        for control in (self.output, self.part):
            control.observe(self._forget_saving, "value")
        self.read_button.on_click(self._reread)
        self.clean_button.on_click(_reporting(self._clean, self.clean_text))
        self.save_button.on_click(_reporting(self._save, self.save_text))

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls without reading or drawing after each."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before

    def _forget_options(self, change: Any) -> None:
        """Keep the options through a series of like files, but not for another kind."""
        old, new = (Path(name.removesuffix(UPLOADED)).suffix for name in (change.old, change.new))
        with self._quietly():
            for name, control in self.options.items():
                if old and (name in ("skip", "trim") or new.lower() != old.lower()):
                    control.value = ""

    def _forget_saving(self, change: Any = None) -> None:
        self.save_text.value = ""

    def _forget_result(self) -> None:
        self.result = None
        self.clean_text.value = self.save_text.value = ""
        self._draw()

    def _expect(self, names: list[str]) -> None:
        """Drop the last file at once, so that it cannot pass for one that fails to arrive."""
        self.capture = None
        self._forget_result()
        self.read_text.value = plain(f"Waiting for {', '.join(names)}...")

    def _receive(self, paths: list[Path]) -> None:
        """Read the largest file. A .cfg file describes it, or else the file that is open."""
        configs = [path for path in paths if path.suffix.lower() == ".cfg"]
        recordings = [path for path in paths if path not in configs]
        with self._quietly():
            if recordings:
                for path in self._uploaded.values():
                    path.unlink(missing_ok=True)
                self._uploaded = {}
                if self.options["config"].value.endswith(UPLOADED):
                    self.options["config"].value = ""
                largest = max(recordings, key=lambda path: path.stat().st_size)
                self.file.value = largest.name + UPLOADED
            if configs:
                self.options["config"].value = configs[0].name + UPLOADED
        self._uploaded |= {path.name + UPLOADED: path for path in paths}
        self._reread()

    def _pick_variable(self, change: Any) -> None:
        if not self._quiet:
            self.options["variable"].value = change.new

    def _offer_variables(self, name: str) -> None:
        shapes = {}
        with suppress(ValueError, OSError, ImportError):  # reading the file will tell the cause
            shapes = _load.variables(self._path(name))
        chosen = self.options["variable"].value.strip()
        with self._quietly():
            labels = [(f"{each} ({shape_text(shape)})", each) for each, shape in shapes.items()]
            self.variable.options = [("(not set)", ""), *labels]
            self.variable.value = chosen if chosen in shapes else ""
        self.variable.layout.display = "" if len(shapes) > 1 else "none"

    def _read(self) -> None:
        if self._quiet:
            return
        self.capture = None
        self._forget_result()
        self.read_text.value = plain("Reading...")
        names = [path.name for path in self.folder.iterdir() if path.suffix.lower() in SUFFIXES]
        self.file.options = [*sorted(names), *self._uploaded]
        name = self.file.value.strip().strip("\"'")
        self._offer_variables(name)
        try:
            capture = self._open(name)
        except ValueError as error:
            if "variable=" not in str(error):  # that one has its own menu
                self.drawer.selected_index = 0
            raise
        self.receiver.max = max(int(np.prod(capture.samples.shape[:-2])) - 1, 0)
        self.sweep.max = np.atleast_2d(capture.samples).shape[-2] - 1
        self.receiver.value = self.sweep.value = 0
        self.output.value = f"{Path(name.removesuffix(UPLOADED)).stem or 'example'}-cleaned.npy"
        self.capture = capture
        text = f"{name or 'No file yet, so here is an example'}: {capture!r}"
        self.read_text.value = plain(text, problem=bool(capture.warnings))
        self._draw()

    def _open(self, name: str) -> Capture:
        if not name:
            scene = scenarios.point_targets(seed=0)
            return Capture(scene.measured, scene.radar.sample_rate, "a simulated sweep")
        options = {option: self._option(option) for option in self.options}
        if options["config"]:
            options["config"] = self._path(options["config"])
        return steps.read(self._path(name), options)

    def _path(self, name: str) -> Path:
        return self._uploaded.get(name) or self.folder / Path(name).expanduser()

    def _option(self, name: str) -> Any:
        value, (_, parse, example) = self.options[name].value, READING[name]
        if name in _load.CHOICES:
            return None if value == "" else value
        try:
            return parse(value.strip()) if value.strip() else None
        except (ValueError, argparse.ArgumentTypeError):
            raise ValueError(f"{name} cannot be {value!r}. An example: {example}") from None

    def _clean(self) -> None:
        if self.capture is None:
            raise ValueError("Read a file first.")
        self._forget_result()
        self.clean_text.value = plain("Cleaning...")
        result = steps.quietly_clean(self.capture, self.method.value or None)
        removed = np.linalg.norm(_cube(result.interference), axis=-1)
        self.receiver.value, self.sweep.value = divmod(int(removed.argmax()), removed.shape[1])
        self.result = result
        self.clean_text.value = plain(steps.summary(result), problem=bool(result.warning))
        self._draw()

    def _name(self) -> Path:
        return Path(self.output.value.strip()).expanduser()

    def _write(self, path: Path) -> Path:
        self._forget_saving()
        if self.capture is None:
            raise ValueError("Read a file first.")
        if self.result is None:
            raise ValueError("Press Clean first.")
        if not self._name().suffix:
            raise ValueError("Type a name into Save as, ending in .npy, .mat or .csv.")
        save(path, getattr(self.result, self.part.value), sample_rate=self.capture.sample_rate)
        return path

    def _write_download(self, folder: Path) -> Path:
        return self._write(folder / self._name().name)

    def _save(self) -> None:
        path = self.folder / self._name()
        try:
            self._write(path)
        except FileExistsError:
            raise ValueError(f"{path} exists, and was left as it is. Type another name.") from None
        self.save_text.value = plain(f"Saved {path}.")

    def _draw(self) -> None:
        self.image.layout.display = "" if self.capture else "none"  # Pyodide would drop a None
        for slider in (self.receiver, self.sweep):
            slider.layout.display = "" if self.capture and slider.max else "none"
        if self.capture is None:
            return
        place = self.receiver.value, self.sweep.value
        measured = _cube(self.capture.samples)[place]
        cleaned = _cube(self.result.cleaned)[place] if self.result else None
        figure = plots.before_after(measured, cleaned, self.capture.sample_rate)
        self.image.value = plots.png(figure, small=False)


def _control(name: str) -> Any:
    """Make a menu or a text box for one option of `load`."""
    if name in _load.CHOICES:
        choices = [(repr(value), value) for value in _load.CHOICES[name]]
        return widgets.Dropdown(description=name, options=[("(not set)", ""), *choices])
    example = f"e.g. {READING[name].example}"
    return widgets.Text(description=name, placeholder=example, continuous_update=False)


def _cube(samples: np.ndarray) -> np.ndarray:
    """View any array as (receiver, sweep, sample)."""
    return samples.reshape(-1, *np.atleast_2d(samples).shape[-2:])


def _reporting(step: Callable[[], None], place: Message) -> Callable[..., None]:
    """Make a callback that shows its error, which Jupyter would otherwise hide in a log."""

    def callback(*_: Any) -> None:
        try:
            step()
        except (Exception, KeyboardInterrupt) as error:
            place.value = plain(describe(error), problem=True)

    return callback
