"""Simulate FMCW radar interference, and remove it."""

from . import bounds, datasets, detection, hankel, methods, prox, scenarios, studies
from ._clean import clean
from .detection import cfar
from .io import Capture, load, save
from .methods import MitigationWarning, Result, mitigate, mitigate_frame
from .metrics import correlation, sinr
from .radar import Interferer, Radar, Target
from .scene import Scene, simulate
from .spectra import range_doppler, range_profile, spectrogram

__version__ = "1.2.0"

__all__ = [
    "Capture",
    "Interferer",
    "MitigationWarning",
    "Radar",
    "Result",
    "Scene",
    "Target",
    "bounds",
    "cfar",
    "clean",
    "correlation",
    "datasets",
    "detection",
    "hankel",
    "load",
    "methods",
    "mitigate",
    "mitigate_frame",
    "prox",
    "range_doppler",
    "range_profile",
    "save",
    "scenarios",
    "simulate",
    "sinr",
    "spectrogram",
    "studies",
]
