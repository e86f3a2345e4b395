"""Plot rate-distortion curves. This needs matplotlib, which the extra `plot` installs."""

import io
import math
from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

from vvformat.study.experiments import FRACTAL, OURS, PUBLISHED
from vvformat.study.trials import Trial

PANEL_INCHES, LEGEND_INCHES = (5.2, 3.7), 0.4
DPI, COLUMNS = 150, 3

# These are Okabe and Ito's colours, which colour-blind readers can tell apart. The markers tell the
# curves apart in print.
STYLES = {
    "VVC": ("#D55E00", "o"),
    "JPEG": ("#0072B2", "s"),
    "WebP": ("#009E73", "^"),
    "AVIF": ("#CC79A7", "D"),
    "JPEG XL": ("#E69F00", "P"),
    "PNG": ("#555555", "v"),
    OURS: ("#D55E00", "o"),
    PUBLISHED: ("#0072B2", "s"),
    FRACTAL: ("#009E73", "^"),
}


def plot_curves(panels: Sequence[tuple[str, Sequence[Trial]]]) -> Image.Image:
    """Draw a panel for each (title, trials), with a curve for each codec.

    The size of each exact trial is marked by a vertical line.
    """
    columns = min(COLUMNS, len(panels))
    rows = math.ceil(len(panels) / columns)
    size = PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + LEGEND_INCHES
    figure = Figure(figsize=size, dpi=DPI, layout="constrained")
    for number, (title, trials) in enumerate(panels, 1):
        _plot_panel(figure.add_subplot(rows, columns, number), title, trials)
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(
        handles=list(lines.values()),
        loc="outside lower center",
        ncols=min(len(lines), 4 * columns),
        frameon=False,
        fontsize="small",
    )
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    return Image.open(stream).convert("RGB")


def _plot_panel(axes: Axes, title: str, trials: Sequence[Trial]) -> None:
    lossy = (trial for trial in trials if trial.psnr < math.inf)
    exact = {trial.codec: trial.bits_per_pixel for trial in trials if trial.psnr == math.inf}
    for codec, group in groupby(lossy, lambda trial: trial.codec):
        colour, marker = STYLES[codec]
        rates, decibels = zip(*((each.bits_per_pixel, each.psnr) for each in group), strict=True)
        axes.plot(rates, decibels, color=colour, marker=marker, markersize=4.5, label=codec)
    for codec, rate in exact.items():
        axes.axvline(rate, color=STYLES[codec][0], linestyle=":", label=f"{codec}, exact")
    axes.set_title(title, parse_math=False)
    axes.set(xscale="log", xlabel="bits per pixel", ylabel="PSNR (dB)")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 200 else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda rate, _: f"{rate:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
