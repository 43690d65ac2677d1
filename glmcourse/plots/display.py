"""Showing a figure in a notebook, together with the words that describe it."""

import base64
import io
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from glmcourse.errors import GLMError

_DPI = 130  # more than the 100 at which it is shown, so that text stays sharp


def show(alt: str, figure: Figure | None = None) -> None:
    """Show a figure (the current one, unless given) with `alt` as its alt text and caption."""
    if figure is None:
        if not plt.get_fignums():
            raise GLMError("There is no figure to show. Draw one in the same cell first.")
        figure = plt.gcf()
    if not hasattr(get_ipython(), "kernel"):
        print(alt)
        plt.show()
        return
    publish(figure, as_png(figure), alt, {})
    plt.close(figure)


def as_png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DPI, metadata={"Software": None})
    return buffer.getvalue()


def shown_width(figure: Figure) -> int:
    return round(100 * figure.get_figwidth())


def publish(figure: Figure, png: bytes, alt: str, richer: dict[str, Any]) -> None:
    """Send the picture, and any richer form that a front end may prefer, and then a caption."""
    width = shown_width(figure)
    metadata = {"image/png": {"alt": alt, "width": width}}
    text = base64.b64encode(png).decode()  # JupyterLite's kernel cannot send bytes
    display({"image/png": text, "text/plain": "<Figure>"} | richer, metadata=metadata, raw=True)
    # JupyterLab drops the alt text of an output, so screen readers get it from here.
    caption = f'<p style="max-width:{width}px; text-align:left"><small>{escape(alt)}</small></p>'
    display({"text/html": caption, "text/plain": alt}, raw=True)
