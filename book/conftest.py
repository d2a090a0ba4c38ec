"""Without the measured captures, chapters 15 and 17 simulate them, and print other numbers."""

from fmcwlab import datasets

NEEDED = "20181202-193712.bin", "20181128-214451.bin", "20180608-195044.bin", "RealRadarData.mat"


def pytest_collection_modifyitems(items):
    if not all(map(datasets.find, NEEDED)):
        for item in items:
            if item.path.name in ("15-real-radar.ipynb", "17-on-the-road.ipynb"):
                item.options["check"] = False  # cells must still run, and their asserts hold
