"""A figure that redraws as its controls move."""

from collections.abc import Callable
from decimal import Decimal
from html import escape
from typing import Any

import ipywidgets as widgets
import matplotlib as mpl
from matplotlib.figure import Figure

from glmcourse.errors import GLMError
from glmcourse.plots.display import as_png, publish, shown_width
from glmcourse.plots.style import STYLE

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def explore(draw: Callable[..., Any], alt: str, *, panels: int = 1, **controls: Any) -> None:
    """Show `draw(ax, **values)` under a control for each value, with `alt` as its caption.

    A tuple (low, high, step, first) makes a slider, and a list makes a row of choices that
    begins on its first. With several `panels`, `ax` is an array of axes, side by side.
    Without a kernel, the reader sees the figure for the first values.
    """
    explorer = Explorer(draw, panels, controls)
    view = explorer.box._repr_mimebundle_()[_WIDGET_VIEW]
    publish(explorer.figure, bytes(explorer.image.value), alt, {_WIDGET_VIEW: view})


class Explorer:
    def __init__(self, draw: Callable[..., Any], panels: int, controls: dict[str, Any]) -> None:
        self.draw, self.panels = draw, panels
        self.controls = {name: _control(name, choices) for name, choices in controls.items()}
        self.image, self.message = widgets.Image(format="png"), widgets.HTML()
        self.places: list[tuple[float, float, float, float]] = []
        self.render()
        # Finding a layout takes as long as drawing, so keep the first, with room for longer labels.
        if len(self.figure.axes) == panels:
            bounds = (ax.get_position().bounds for ax in self.figure.axes)
            self.places = [(x + 0.025, y, width - 0.035, height) for x, y, width, height in bounds]
        self.image.layout = {"width": f"{shown_width(self.figure)}px", "max_width": "100%"}
        self.box = widgets.VBox([*self.controls.values(), self.message, self.image])
        for control in self.controls.values():
            control.observe(self._moved, names="value")

    def render(self) -> None:
        with mpl.rc_context(STYLE | {"figure.constrained_layout.use": not self.places}):
            self.figure = Figure(figsize=(6.4 if self.panels == 1 else 9, 3.8))
            values = {name: control.value for name, control in self.controls.items()}
            self.draw(self.figure.subplots(1, self.panels), **values)
            for ax, place in zip(self.figure.axes, self.places, strict=False):
                ax.set_position(place)
            self.image.value = as_png(self.figure)

    def _moved(self, change: Any) -> None:
        try:
            self.render()
            self.message.value = ""
        except Exception as error:  # a widget would swallow it, and just seem frozen
            self.message.value = escape(f"Cannot draw this: {error}")


def _control(name: str, choices: Any) -> Any:
    common = {"description": name.replace("_", " "), "style": {"description_width": "9em"}}
    if isinstance(choices, list) and choices:
        common["style"] = {"description_width": "9em", "button_width": "auto"}
        return widgets.ToggleButtons(options=choices, **common)
    if not (isinstance(choices, tuple) and len(choices) == 4):
        raise GLMError(f"The control {name!r} must be (low, high, step, first), or a list.")
    low, high, step, first = choices
    common |= {"min": low, "max": high, "step": step, "value": first}
    common["layout"] = {"width": "36em", "max_width": "100%"}
    if all(isinstance(each, int) for each in choices):
        return widgets.IntSlider(**common)
    decimals = max(0, -int(Decimal(f"{step:.6g}").as_tuple().exponent))
    return widgets.FloatSlider(readout_format=f".{decimals}f", **common)
