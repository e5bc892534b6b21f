"""The one style of all charts, and their way from Matplotlib to lean SVG."""

import io
import math
import re
import warnings
from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from typing import Any, ParamSpec
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from specneed.flows.presenting.formatting import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, PINK, SKY, RED = COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
)
INK, GREY = "#1b1f24", "#8a929b"
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (1, 3)))  # for print without colour
WIDTH_IN = 4.6  # half a page, or the whole of a phone
_LEGEND_LETTERS = 60  # in one row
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
}
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_AFTER_A_BREAK = re.compile(r"(?<=[ =])|(?<=\D\.)")
_SPARE_DIGITS = re.compile(r"(\.\d\d)\d+")
_Arguments = ParamSpec("_Arguments")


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
    axes = Figure(figsize=(WIDTH_IN, height_in), layout="constrained").subplots()
    axes.set(**{name: fitted(text, 50, 1) for name, text in labels.items()})
    return axes


def add_legend(axes: Axes) -> None:
    """Below the chart, where it hides nothing."""
    handles: list[Any] = [*axes.containers, *axes.lines, *axes.collections]
    # Matplotlib starts the labels that nobody gave with "_"; ours end in a space.
    named = [each for each in handles if str(each.get_label()).endswith(" ")]
    labels = [each.get_label().strip() for each in named]
    if named:
        in_one_row = sum(len(label) + 6 for label in labels) <= _LEGEND_LETTERS
        columns = len(labels) if in_one_row else _LEGEND_LETTERS // (max(map(len, labels)) + 6)
        figure = axes.figure
        assert isinstance(figure, Figure)
        figure.legend(named, labels, loc="outside lower center", ncols=columns)
        figure.set_figheight(figure.get_figheight() + 0.1 + 0.2 * math.ceil(len(labels) / columns))


def legend_label(label: object) -> str:
    return f"{fitted(label, 46, 1)} " if label else ""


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


def drawn(draw: Callable[_Arguments, Axes]) -> Callable[_Arguments, Element]:
    """Makes a function that fills axes give their figure as SVG, whatever the user's own style."""

    @wraps(draw)
    def as_svg(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Element:
        text = io.StringIO()
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            # The reader's browser draws the text, with its own fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            figure = draw(*arguments, **options).figure
            assert isinstance(figure, Figure)
            figure.savefig(text, format="svg")
        return _lean(ElementTree.fromstring(text.getvalue()))

    return as_svg


def inline_svg(svg: Element, prefix: str) -> str:
    """For a page on which `prefix` is this chart's alone."""
    svg = deepcopy(svg)
    for element in svg.iter():
        for name, value in element.items():
            if name == "id":
                element.set(name, prefix + value)
            elif name in ("href", "clip-path"):
                element.set(name, value.replace("#", f"#{prefix}"))
    return ElementTree.tostring(svg, "unicode")


def svg_file(svg: Element) -> str:
    svg = deepcopy(svg)
    svg.set("xmlns", "http://www.w3.org/2000/svg")
    return ElementTree.tostring(svg, "unicode") + "\n"
