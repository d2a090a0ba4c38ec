"""The widget of the playground notebook: build a scene, compare methods, copy the code."""

import inspect
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import ipywidgets as widgets
import matplotlib as mpl

from .. import plots, scenarios
from .._viewer.layers import Layers, clear
from ..methods import Result, mitigate
from ..radar import Interferer, Target
from ..scene import Scene, simulate
from ._compare import compare, panels
from ._method_slot import NONE, Slot
from ._parts import Message, describe, flow, plain

_TARGETS = (True, 2.0, 0.5), (True, 3.5, 0.05), (True, 5.0, 0.4), (False, 2.04, 0.05)
_INTERFERERS = (True, -1.5, 128, 4.5), (True, 3.0, 215, 5.0), (True, -2.0, 300, 3.6)
_LENGTHS = 520, 1040, 2080, 4160
_METHODS = {"A": "auto", "B": "zeroing", "C": NONE}
_PRESETS = "Three bursts", "The paper", "A ghost", "Long bursts"
_IMPORTS = """\
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fmcwlab import Interferer, Radar, Result, Scene, Target, mitigate, plots, simulate, sinr
"""


class Playground(widgets.VBox):
    """A simulated scene, up to three methods side by side, and the code for what is shown.

    Attributes
    ----------
    scene : Scene or None
        The scene on show, or None if the controls do not describe one.
    results : dict
        The result of each method on show, by its title.
    preset : ipywidgets.Dropdown
        A scene to start from. Choosing one sets every other control.
    code : str
        Python that reproduces the picture.
    """

    def __init__(self) -> None:
        self.scene: Scene | None = None
        self.results: dict[str, Result] = {}
        self.code = ""
        self._starts: list[tuple[widgets.Widget, Any]] = []
        self._paused = False
        self._runs: dict[tuple[str, str], tuple[Result, list[str]]] = {}
        self._canvases: dict[int, tuple[Any, set[Any], Layers]] = {}  # by their number of rows

        self.targets = [self._echo(f"Target {k}", *row) for k, row in enumerate(_TARGETS, 1)]
        self.interferers = [
            {
                "on": self._watch(widgets.Checkbox(on, indent=False), f"Interferer {k}"),
                "slope": self._slider("Slope ratio", slope, -10, 10, 0.05),
                "time": self._slider("Crosses (µs)", time, 55, 400, 1),
                "amplitude": self._slider("Amplitude", amplitude, 0.1, 20, 0.1),
            }
            for k, (on, slope, time, amplitude) in enumerate(_INTERFERERS, 1)
        ]
        self.ghost = self._echo("Ghost", False, 6, 0.3)
        self.snr = self._slider("SNR (dB)", 15, -20, 60, 1)
        self.seed = self._watch(widgets.BoundedIntText(0, max=2**31 - 1), "Noise seed")
        self.samples = self._watch(widgets.Dropdown(options=_LENGTHS, value=4160), "Samples")
        self.slots = [Slot(letter, method, self._update) for letter, method in _METHODS.items()]
        self.times = self._slider("Time (µs)", (53, 400), 53, 400, 1)
        self.ranges = self._slider("Range (km)", (0, 8), 0, 8, 0.1)

        self.reset_button = widgets.Button(description="Reset", tooltip="Put every control back")
        self.reset_button.on_click(lambda _: self.reset())
        self.preset = widgets.Dropdown(options=_PRESETS, layout={"width": "12em"})
        self.preset.observe(self._load_preset, "value")
        self.message, self.listing = Message(), widgets.HTML()
        self._picture = widgets.Image(format="svg+xml", layout={"width": "100%", "margin": "0"})
        self._picture.add_class("fmcwlab-playground")
        super().__init__([self._arrange()])
        self._update()

    def _arrange(self) -> widgets.Widget:
        """Put the controls in tabs, beside the picture or, on a narrow screen, above it."""
        targets = {str(k): row.values() for k, row in enumerate(self.targets, 1)}
        others = {str(k): row.values() for k, row in enumerate(self.interferers, 1)}
        others["Ghost"] = self.ghost.values()
        sources = _one_at_a_time("Targets", targets), _one_at_a_time("Interferers", others)
        scene = widgets.VBox([*sources, self.snr, self.seed, self.samples])
        methods = _one_at_a_time("Method", {slot.letter: [slot] for slot in self.slots})
        self.tabs = widgets.Tab([scene, methods, self.listing])
        for k, title in enumerate(("Scene", "Methods", "Python")):
            self.tabs.set_title(k, title)
        top = flow(widgets.Label("Start from"), self.preset, self.reset_button)
        self.reset_button.layout.width = "5em"
        controls = widgets.VBox([top, self.tabs], layout={"flex": "0 0 335px", "min_width": "0"})
        zoom = flow(self.times, self.ranges)
        view = widgets.VBox([self._picture, zoom, self.message], layout={"flex": "1 1 480px"})
        view.layout.max_width, view.layout.min_width = "760px", "0"
        return flow(controls, view)

    @cached_property
    def image(self) -> widgets.Image:
        """The picture as it stands, as a widget that holds a PNG."""
        return self._fill(widgets.Image(layout={"max_width": "100%"}))

    def reset(self) -> None:
        """Put every control back where it started."""
        if self.preset.value == _PRESETS[0]:
            self._load_preset()
        else:
            self.preset.value = _PRESETS[0]  # which loads it

    def _load_preset(self, change: object = None) -> None:
        self._paused = True
        self._restore()
        if self.preset.value == "The paper":
            self.slots[0].method.value, self.slots[1].method.value = "sparkle", "anc"
        elif self.preset.value == "A ghost":
            self.ghost["on"].value = True
        elif self.preset.value == "Long bursts":
            for row, slope in zip(self.interferers, (-0.2, 1.9, 0.1), strict=True):
                row["slope"].value = slope
        self._paused = False
        self._update()

    def _restore(self) -> None:
        for control, value in self._starts:
            control.value = value
        for slot in self.slots:
            slot.reset()

    def _watch(self, control: widgets.Widget, label: str, width: str = "auto") -> Any:
        """Label a control, redraw when it moves, and note its value for a reset."""
        control.description, control.layout.width = label, width
        self._starts.append((control, control.value))
        control.observe(self._update, "value")
        return control

    def _echo(self, label: str, on: bool, km: float, amplitude: float) -> dict[str, Any]:
        """Make the controls of a target or a ghost."""
        return {
            "on": self._watch(widgets.Checkbox(on, indent=False), label),
            "range": self._slider("Range (km)", km, 0.1, 7.9, 0.01),
            "amplitude": self._slider("Amplitude", amplitude, 0.01, 1, 0.01),
        }

    def _slider(self, label: str, value: Any, low: float, high: float, step: float) -> Any:
        pair = isinstance(value, tuple)
        kind = widgets.FloatRangeSlider if pair else widgets.FloatSlider
        slider = kind(value=value, min=low, max=high, step=step)
        slider.readout_format = "d" if step == 1 else ".1f" if step == 0.1 else ".2f"
        slider.style.description_width = "7em"
        return self._watch(slider, label, "26em" if pair else "auto")

    def _update(self, change: object = None) -> None:
        if self._paused:
            return
        self._picture.layout.border = "1px dashed grey"  # while it is out of date
        notes: list[str] = []
        try:
            self._refresh(notes)
        except (Exception, KeyboardInterrupt) as error:  # Jupyter would hide it in a log
            notes.append(describe(error))
            self.scene, self.results, self.code = None, {}, ""
        self._picture.layout.border = "1px solid transparent"
        self._picture.layout.display = "" if self.scene else "none"  # Pyodide would drop a None
        if "image" in vars(self):  # a PNG is slow to make, so it waits until someone has asked
            self._fill(self.image)
        self.listing.value = plain(self.code, style="user-select:all;max-height:24em;overflow:auto")
        self.message.value = plain("\n".join(notes), problem=True) if notes else ""

    def _refresh(self, notes: list[str]) -> None:
        scene, scene_code = self._build_scene()
        results, calls, runs = {}, [], {}
        for slot in self.slots:
            if slot.method.value == NONE:
                continue
            try:
                options, call = slot.read(scene)
                key = scene_code, call
                runs[key] = self._runs.get(key) or _run(scene, slot.method.value, options)
            except (Exception, KeyboardInterrupt) as error:
                notes.append(f"{slot.title} is left out. {describe(error)}")
                continue
            results[slot.title], doubts = runs[key]
            notes += [f"{slot.title} warns: {doubt}" for doubt in doubts]
            calls.append(f"    {slot.title!r}: {call},\n")
        self._runs = runs  # so that zooming, or changing one method, reruns nothing else

        times, ranges = _span(self.times), _span(self.ranges)
        with mpl.rc_context():
            plots.use_style()
            self._draw(scene, results, times, ranges)
        self.scene, self.results = scene, results
        self.code = (
            f"{_IMPORTS}\n{scene_code}results = {{\n{''.join(calls)}}}\n\n\n"
            f"{inspect.getsource(panels)}\n\n{inspect.getsource(compare)}\n\n"
            "plots.use_style()\n"
            "fig = panels(1 + len(results))\n"
            f"compare(fig, scene, results, times={times}, ranges={ranges})\n"
            'plots.show(fig)  # in a script: fig.savefig("playground.png")\n'
        )

    def _draw(self, scene: Scene, results: dict[str, Result], times: tuple, ranges: tuple) -> None:
        """Axes are slow to make, so they are kept, and only what is in them is drawn again."""
        rows = 1 + len(results)
        if rows not in self._canvases:
            fig = panels(rows)
            fixed = {child for ax in fig.axes for child in ax.get_children()}
            self._canvases[rows] = fig, fixed, Layers(fig)
        self._fig, fixed, layers = self._canvases[rows]
        clear(self._fig.axes, fixed)
        compare(self._fig, scene, results, times, ranges)
        self._picture.value = "".join(layers.draw()).encode()

    def _fill(self, image: widgets.Image) -> widgets.Image:
        image.value = plots.png(self._fig, small=False)
        image.layout.display = None if self.scene else "none"
        return image

    def _build_scene(self) -> tuple[Scene, str]:
        """Return the scene that the controls describe, and the code that makes it."""
        radar = scenarios.point_targets(samples=self.samples.value).radar
        targets = [
            Target(_tidy(1e3 * row["range"].value), amplitude=_tidy(row["amplitude"].value))
            for row in self.targets
            if row["on"].value
        ]
        if not targets:
            raise ValueError("Tick at least one target: noise and scores are measured against it.")
        interferers = []
        for row in self.interferers:
            if row["on"].value:
                # The middle of its chirp meets ours at the chosen time.
                delay = 1e-6 * row["time"].value - radar.sweep_time / 2
                chirp = Interferer(
                    slope=_tidy(row["slope"].value * radar.slope),
                    duration=radar.sweep_time,
                    idle_time=radar.sweep_time,
                    delay=round(delay, 12),
                    carrier=_tidy(radar.carrier + radar.slope * delay),
                    amplitude=_tidy(row["amplitude"].value),
                )
                interferers.append(chirp)
        if self.ghost["on"].value:
            km, amplitude = self.ghost["range"].value, self.ghost["amplitude"].value
            interferers.append(Interferer.parallel(radar, 1e3 * km, _tidy(amplitude)))

        snr, seed = self.snr.value, self.seed.value
        code = f"radar = {radar!r}\n"
        for name, items in ("targets", targets), ("interferers", interferers):
            code += f"{name} = [\n" + "".join(f"    {item!r},\n" for item in items) + "]\n"
        code += f"scene = simulate(radar, targets, interferers, snr={snr}, seed={seed})\n"
        return simulate(radar, targets, interferers, snr=snr, seed=seed), code


def _one_at_a_time(title: str, rows: Mapping[str, Iterable[widgets.Widget]]) -> widgets.VBox:
    """Buttons that choose which row of controls is shown, so that the picture stays in sight."""
    choice = widgets.ToggleButtons(options=list(rows), style={"button_width": "auto"})
    shown = widgets.VBox(list(rows[choice.value]))
    choice.observe(lambda _: setattr(shown, "children", list(rows[choice.value])), "value")
    heading = widgets.HTML(f"<b>{title}</b>", layout={"width": "6.5em"})
    return widgets.VBox([widgets.HBox([heading, choice]), shown], layout={"margin": "0 0 0.6em 0"})


def _run(scene: Scene, method: str, options: dict[str, Any]) -> tuple[Result, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mitigate(scene.measured, method, **options)
    doubts = list(dict.fromkeys(str(each.message) for each in caught))
    return result, doubts or ([] if result.converged else [f"not converged: {result.reason}."])


def _tidy(value: float) -> float:
    """Drop the rounding error of a slider's steps, which would clutter the code."""
    return float(f"{value:.12g}")


def _span(slider: widgets.Widget) -> tuple[float, float]:
    low, high = slider.value
    return _tidy(low), _tidy(max(high, low + slider.step))
