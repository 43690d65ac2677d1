import matplotlib.pyplot as plt
import pytest

import glmcourse as gc
from glmcourse.plots.explorer import Explorer


def line(ax, slope, colour):
    ax.plot([0, 1], [0, 1 / slope], color=colour)


@pytest.fixture
def explorer():
    return Explorer(line, 1, {"slope": (0.0, 2.0, 0.25, 1.0), "colour": ["black", "red"]})


def test_moving_a_control_redraws_with_its_value(explorer):
    before = bytes(explorer.image.value)
    explorer.controls["slope"].value = 0.5
    explorer.controls["colour"].value = "red"
    (drawn,) = explorer.figure.axes[0].lines
    assert (drawn.get_ydata()[1], drawn.get_color()) == (2, "red")
    assert bytes(explorer.image.value) != before


def test_a_failure_is_shown_and_then_cleared(explorer):
    explorer.controls["slope"].value = 0.0
    assert "division by zero" in explorer.message.value
    explorer.controls["slope"].value = 1.0
    assert explorer.message.value == ""


def test_a_malformed_control_is_named():
    with pytest.raises(gc.GLMError, match="'slope' must be"):
        gc.plots.explore(line, "A line.", slope=(0, 1), colour=["red"])


def test_show_without_a_figure_says_so():
    plt.close("all")
    with pytest.raises(gc.GLMError, match="no figure"):
        gc.plots.show("Nothing.")


def test_the_axes_stay_put_as_the_labels_grow(explorer):
    places = []
    for slope in (2.0, 0.001):
        explorer.controls["slope"].value = slope
        places.append(explorer.figure.axes[0].get_position().bounds)
    assert places[0] == places[1]
    assert explorer.figure.get_layout_engine() is None
