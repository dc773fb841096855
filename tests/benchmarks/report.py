"""Tables and plots, printed and written to one folder."""

import os
import platform
from importlib.metadata import version

from matplotlib.figure import Figure


class Report:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.lines = []
        libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "pymoo"))
        self._add(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}")

    def table(self, title, header, rows):
        lines = (f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))
        self._add("", f"## {title}", "", *lines)

    def plot(self, name, panels, draw):
        figure = Figure(figsize=(6 * panels, 4.2), layout="constrained")
        draw(*figure.subplots(1, panels, squeeze=False)[0])
        figure.axes[0].legend()
        figure.savefig(self.folder / f"{name}.png", dpi=90)
        self._add("", f"![{name}](<{name}.png>)")

    def _add(self, *lines):
        print(*lines, sep="\n", flush=True)
        self.lines += lines
        (self.folder / "results.md").write_text("\n".join(self.lines) + "\n", encoding="utf-8")


def spread(values, form):
    """The least and the most, or one figure if they read the same."""
    return " to ".join(dict.fromkeys(format(value, form) for value in (min(values), max(values))))
