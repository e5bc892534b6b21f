"""The one style of all charts, and their way from Matplotlib to lean SVG and to PNG."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, ParamSpec
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from specneed.flows.presenting.formatting import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
# A report with more meanings than that goes on with these.
_PALETTE = (
    *COLOURS,
    *("#332288", "#8c510a", "#882255", "#44bb99", "#999933", "#ee8866"),
    *("#117733", "#aa4499", "#66a61e", "#6699cc", "#e7298a", "#225555"),
)
INK, GREY = "#1b1f24", "#8a929b"  # a limit or a total; what is idle or only a guide
SLATE = "#5b6b7c"  # a chart's only series, which needs no meaning of its own
# For lines that only tell a sweep's scenarios apart, and so use up no colour.
SHADES = ("#26323e", SLATE, "#8494a5")
# For print without colour.
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (1, 3)))
HATCHES = ("", "////", "||||", "\\\\\\\\", "xxx", "+++")
MARKERS = "os^Dv*"
Data = Mapping[str, Sequence[Any]]  # a chart's columns, by their titles with units
_MEANINGS: ContextVar[dict[str, str]] = ContextVar("meanings")
_PRINT_DPI = 400
WIDTH_IN = 4.2  # in a paper's column of 85 mm, its text is still 7 points high
_LEGEND_LETTERS = 56  # in one row
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "specneed",
    "text.parse_math": False,
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "grid.color": "#e3e6ea",
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "lines.markersize": 4,
    "hatch.linewidth": 0.6,
}
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_AFTER_A_BREAK = re.compile(r"(?<=[ =])|(?<=\D\.)")
_SPARE_DIGITS = re.compile(r"(\.\d\d)\d+")
_Arguments = ParamSpec("_Arguments")


@contextmanager
def one_palette(meanings: dict[str, str] | None = None) -> Iterator[None]:
    """The charts that are made inside give one name one colour, and other names other colours."""
    token = _MEANINGS.set({} if meanings is None else meanings)
    try:
        yield
    finally:
        _MEANINGS.reset(token)


def colour_of(meaning: str) -> str:
    """For use while a chart is drawn."""
    meanings = _MEANINGS.get()
    fresh = _PALETTE[len(meanings) % len(_PALETTE)]
    return meanings.setdefault(meaning.casefold(), fresh) if meaning else SLATE


def plain(value: object) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(str(value)))


def fitted(label: object, width: int = 24, lines: int = 2) -> str:
    """A label of bounded size. A long one loses its middle, since labels differ at their ends."""
    text, most = " ".join(plain(label).split()), width * lines
    if len(text) > most:
        text = f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"
    wrapped = [""]
    for word in _AFTER_A_BREAK.split(text):
        if wrapped[-1] and len(wrapped[-1] + word.rstrip()) > width:
            wrapped.append("")
        wrapped[-1] += word
    if len(wrapped) > lines or max(map(len, wrapped)) > width + 1:
        wrapped = [text[start : start + width] for start in range(0, len(text), width)]
    return "\n".join(line.strip() for line in wrapped)


def new_axes(height_in: float = 3, **labels: str) -> Axes:
    axes = new_figure(WIDTH_IN, height_in).subplots()
    letters = {"xlabel": 44, "ylabel": int(height_in * 12)}
    axes.set(**{name: fitted(text, letters.get(name, 44)) for name, text in labels.items()})
    return axes


def add_legend(axes: Axes) -> None:
    """Below the chart, where it hides nothing."""
    handles: list[Any] = [*axes.containers, *axes.lines, *axes.collections]
    # Matplotlib starts the labels that nobody gave with "_"; ours end in a space.
    named = [each for each in handles if str(each.get_label()).endswith(" ")]
    labels = [each.get_label().strip() for each in named]
    if named:
        in_one_row = sum(len(label) + 6 for label in labels) <= _LEGEND_LETTERS
        longest = max(len(line) for label in labels for line in label.split("\n"))
        columns = len(labels) if in_one_row else max(_LEGEND_LETTERS // (longest + 6), 1)
        figure = axes.figure
        assert isinstance(figure, Figure)
        figure.legend(named, labels, loc="outside lower center", ncols=columns)
        lines = math.ceil(sum(1 + label.count("\n") for label in labels) / columns)
        figure.set_figheight(figure.get_figheight() + 0.1 + 0.19 * lines)


def legend_label(label: object) -> str:
    return f"{fitted(label, 48, 2)} " if label else ""


def _lean(svg: Element) -> Element:
    """Without namespaces, style sheets, unused ids and digits that no screen shows."""
    for element in svg.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.items()}
        element.tail = None
        if element.tag != "text":
            element.text = None
        if element.tag == "g":
            element.attrib.pop("id", None)
        for name in element.attrib.keys() & {"d", "x", "y", "transform"}:
            element.set(name, " ".join(_SPARE_DIGITS.sub(r"\1", element.attrib[name]).split()))
    for element in list(svg.iter()):
        element[:] = [child for child in element if child.tag not in ("metadata", "style")]
    svg.set("stroke-linejoin", "round")
    return svg


class _Figure(Figure):
    """Shows itself in a notebook, even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return _saved(self, "png", dpi=130)


def new_figure(width_in: float, height_in: float) -> Figure:
    return _Figure(figsize=(width_in, height_in), layout="constrained")


def _saved(figure: Figure, kind: str, **options: Any) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, **options)
    return content.getvalue()


def _plotted(axes: Axes) -> Data:
    """The points of a chart's lines and markers."""
    rows = [
        (name.strip(), x, y)
        for line in axes.lines
        if line.get_transform() == axes.transData
        for name in [re.sub(r"^_child\d+$", "", str(line.get_label()))]
        for x, y in np.asarray(line.get_xydata()).tolist()
        if not math.isnan(x + y)
    ]
    names = ("Series", axes.get_xlabel() or "x", axes.get_ylabel() or "y")
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


class Drawing:
    """A chart that is drawn when it is asked for, in our style whatever the user's own."""

    def __init__(self, draw: Callable[[], Axes | tuple[Axes, Data]]) -> None:
        self._draw = draw
        self._meanings = _MEANINGS.get({})

    @contextmanager
    def _drawn(self) -> Iterator[tuple[Figure, Data]]:
        style = matplotlib.style.context(["default", _STYLE])
        with style, one_palette(self._meanings), warnings.catch_warnings():
            # On a page, the reader's browser draws the text, with its own fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            made = self._draw()
            axes, data = made if isinstance(made, tuple) else (made, _plotted(made))
            assert isinstance(axes.figure, Figure)
            yield axes.figure, data

    def figure(self) -> Figure:
        """A new one each time, for the user to restyle."""
        with self._drawn() as (figure, _):
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
            return figure

    def data(self) -> Data:
        with self._drawn() as (_, data):
            return data

    def svg(self) -> Element:
        with self._drawn() as (figure, _):
            return _lean(ElementTree.fromstring(_saved(figure, "svg")))

    def png(self, dpi: int = _PRINT_DPI) -> bytes:
        with self._drawn() as (figure, _):
            return _saved(figure, "png", dpi=dpi)


def drawn(draw: Callable[_Arguments, Axes | tuple[Axes, Data]]) -> Callable[_Arguments, Drawing]:
    """For a function that fills axes. Its data are its lines' points, unless it gives them."""

    @wraps(draw)
    def later(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Drawing:
        return Drawing(partial(draw, *arguments, **options))

    return later


def inline_svg(drawing: Drawing, prefix: str, caption: str) -> str:
    """For a page on which `prefix` is this chart's alone."""
    svg = drawing.svg()
    for element in svg.iter():
        for name, value in element.items():
            if name in ("id", "href"):
                element.set(name, re.sub(r"^#?", rf"\g<0>{prefix}", value))
            else:
                element.set(name, value.replace("url(#", f"url(#{prefix}"))
    svg.attrib |= {"role": "img", "aria-label": plain(caption)}
    return ElementTree.tostring(svg, "unicode")


def svg_file(drawing: Drawing) -> str:
    svg = drawing.svg()
    svg.set("xmlns", "http://www.w3.org/2000/svg")
    return ElementTree.tostring(svg, "unicode") + "\n"
