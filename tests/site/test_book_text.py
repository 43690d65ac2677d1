"""How formulas are cut for a narrow screen, and how docstrings are set."""

import pytest

pytestmark = pytest.mark.site


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"a = b \approx c\qquad d", [["a ", "= b ", r"\approx c"], [" d"]]),
        (r"\sum_{i = 1} E[y = 1] = b", [[r"\sum_{i = 1} E[y = 1] ", "= b"]]),
        (r"\left] a = b \right[", None),
        (r" = a", None),
        (r"a := b >= c", None),
        (r"a \not = b", None),
        (r"a \overset{d} = b", None),
        (r"\begin{aligned} a & = b \\ c & = d \end{aligned}", None),
        (r"a = b \tag{1}", None),
        (r"a = b \over c", None),
        (r"\color{red} a = b", None),
    ],
)
def test_a_formula_is_cut_only_where_that_keeps_its_meaning(tex, expected):
    from glmcourse.site.book.formulas import clauses

    assert clauses(tex) == (expected or [[tex]])


def test_a_docstring_keeps_its_stars_brackets_and_columns():
    from markdown_it import MarkdownIt

    from glmcourse.site.book.docstrings import as_markdown

    text = 'a*b*c is x[i](j)\n- <k>, `_y_` or "u v".\n\nmu   the mean,\n     fitted\neta  g(mu)'
    assert MarkdownIt().render(as_markdown(text)).splitlines() == [
        "<p>a*b*c is x[i](j) - &lt;k&gt;, <code>_y_</code> or <code>&quot;u v&quot;</code>.</p>",
        "<ul>",
        "<li><code>mu</code>: the mean, fitted</li>",
        "<li><code>eta</code>: g(mu)</li>",
        "</ul>",
    ]
