"""What a summary says, as text and as HTML."""

from xml.etree import ElementTree

import pandas as pd
import pytest

import glmcourse as gc

DATA = pd.DataFrame({"x": range(1, 9), "y": [2, 1, 7, 3, 15, 4, 30, 11], "g": list("aabbccaa")})


def both_forms(summary):
    page = ElementTree.fromstring(summary._repr_html_())
    return [" ".join(text.split()) for text in (repr(summary), " ".join(page.itertext()))]


@pytest.mark.parametrize(
    ("family", "phrases"),
    [
        ("poisson", ["Pr(>|z|)", "x 0.301337", "Dispersion 1 (fixed", "on 7 df", "on 6 df"]),
        ("quasipoisson", ["Pr(>|t|)", "0.0707", "5.50668 (Pearson", "AIC none"]),
        ("negative_binomial", ["x 0.346096", "Theta 3.03923 (standard error"]),
        (gc.families.negative_binomial(2), ["Theta 2 (given)"]),
        ("lognormal", ["normal on the log scale"]),
    ],
)
def test_text_and_html_say_the_same(family, phrases):
    text, html = both_forms(gc.glm("y ~ x", DATA, family).summary())
    assert text == html
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_dropped_rows_and_the_meaning_of_success_are_stated():
    data = DATA.assign(x=DATA.x.where(DATA.x != 1), won=DATA.y > 5)
    m = gc.glm("won ~ x", data, "binomial", weights=[1, 1, 1, 1, 1, 1, 1, 0])
    for form in both_forms(m.summary()):
        assert "6 used, 1 dropped for missing values, 1 dropped for zero weight" in form
        assert "won is True" in form


def test_names_from_the_data_stay_text_in_html():
    name, level = "<b>x</b> & $y$", "<script>alert(1)</script>"
    data = DATA.assign(**{name: DATA.x, "g": DATA.g.replace("c", level).replace("a", "0")})
    data["outcome"] = ["!", "!", "<i>won", "<i>won", "<i>won", "<i>won", "!", "<i>won"]
    with pytest.warns(gc.GLMWarning):  # so that the names are in the notes too
        m = gc.glm(f"outcome ~ x + `{name}` + g", data, "binomial")
    page = ElementTree.fromstring(m.summary()._repr_html_())
    assert not {"script", "i"} & {element.tag for element in page.iter()}
    assert {element.text for element in page.iter("b")} == {repr(m).splitlines()[0], "Note."}
    for form in both_forms(m.summary()):
        assert form.count(name) >= 3 and form.count(level) >= 2 and "outcome is <i>won" in form
        assert "aliased" in form and "Separation" in form
