"""The settings with which every lesson begins."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.errors import GLMWarning

_format_other_warning = warnings.formatwarning


def setup_notebook() -> None:
    """Use the course's figure style, print four decimals, and keep our warnings to one line."""
    from glmcourse.plots import use_style  # loads matplotlib

    use_style()
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")  # 0.5, not np.float64(0.5)
    pd.set_option("display.precision", 4)
    warnings.formatwarning = _format_warning  # type: ignore[assignment]


def _format_warning(message: Any, category: type[Warning], *where: Any, **more: Any) -> str:
    if issubclass(category, GLMWarning):
        return f"GLMWarning: {message}\n"
    return _format_other_warning(message, category, *where, **more)
