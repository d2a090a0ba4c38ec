"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from .._validate import Array


class MitigationWarning(UserWarning):
    """A method has reason to doubt its own answer."""


@dataclass(frozen=True, eq=False)
class History:
    """One entry for each iteration. Methods that do not iterate leave it empty."""

    primal: Array = field(default_factory=lambda: np.empty(0))
    """How far the constraints are from holding, relative to the size of the data."""
    dual: Array = field(default_factory=lambda: np.empty(0))
    """How far the iterate still moves, times the penalty where there is one."""
    objective: Array = field(default_factory=lambda: np.empty(0))
    """The value of what the method minimises."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A measurement split into three parts that sum to it, each in the shape of the input."""

    measured: Array
    """The input, y."""
    signal: Array
    """The estimate of the targets' beat signal."""
    interference: Array
    """The estimate of the interference."""
    method: str
    """The name of the method."""
    why: str | None = None
    """Why :func:`fmcwlab.clean` took that method, in words."""
    iterations: int = 0
    """How many iterations ran; over many sweeps, the most that any took."""
    converged: bool = True
    """Whether the method met its stopping rule with a usable answer, on every sweep."""
    reason: str = "direct method"
    """Why it stopped, in words."""
    history: History = field(default_factory=History)
    """Residuals and objective by iteration; for many sweeps, see each of `sweeps`."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """The settings that the method used or chose, and what it found."""
    warning: str | None = None
    """The text of the `MitigationWarning` that came with this result, if one did."""
    sweeps: tuple["Result", ...] = ()
    """For many sweeps treated one by one, the result of each, in row-major order."""

    @property
    def noise(self) -> Array:
        """What is neither signal nor interference."""
        return self.measured - self.signal - self.interference

    @property
    def cleaned(self) -> Array:
        """The input minus the interference. Use this, not `signal`, for Doppler processing."""
        return self.measured - self.interference

    def _rows(self) -> dict[str, str]:
        rows = {"method": self.method}
        if self.why:
            rows["chosen because"] = self.why
        rows |= {
            "shape": " x ".join(map(str, self.measured.shape)),
            "iterations": str(self.iterations),
            "converged": "yes" if self.converged else "no",
            "stopped because": self.reason,
        }
        for name, value in self.details.items():
            if isinstance(value, str | int | float):
                rows[name] = f"{value:.3g}" if isinstance(value, float) else str(value)
        return rows | ({"warning": self.warning} if self.warning else {})

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(map(len, rows))
        return "\n".join(f"{name:<{width}}  {value}" for name, value in rows.items())

    def _repr_html_(self) -> str:
        cell = ' style="text-align:left"'
        rows = "".join(
            f"<tr><th{cell}>{escape(name)}</th><td{cell}>{escape(value)}</td></tr>"
            for name, value in self._rows().items()
        )
        return f'<table class="fmcwlab-result">{rows}</table>'
