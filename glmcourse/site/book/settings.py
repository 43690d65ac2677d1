"""What Sphinx, MyST and the theme are told."""

from pathlib import Path
from typing import Any

from glmcourse.site.book.assets import MATHJAX

HERE = Path(__file__).parent
TITLE = "Generalized Linear Models"


def sphinx() -> dict[str, Any]:
    """The values of a `conf.py`. Sphinx changes some in place, so each build gets its own."""
    return {
        "project": TITLE,
        "extensions": ["myst_nb", "sphinx.ext.mathjax"],
        "nb_execution_mode": "off",
        "nb_merge_streams": True,
        "nb_render_markdown_format": "myst",
        # Read Markdown as Jupyter and GitHub do. `links.py` resolves the links.
        "myst_enable_extensions": ["amsmath", "dollarmath", "strikethrough"],
        "myst_dmath_double_inline": True,
        "myst_dmath_allow_labels": False,
        "myst_disable_syntax": ["front_matter", "myst_line_comment", "myst_block_break"],
        "myst_all_links_external": True,
        "smartquotes_action": "q",  # not dashes, which would spoil a --flag
        "highlight_language": "none",
        "suppress_warnings": ["myst.header", "misc.highlighting_failure"],
        "mathjax_path": MATHJAX,
        # The menu's choices would load files that are not copied.
        "mathjax3_config": {"options": {"enableMenu": False}},
        "toc_object_entries_show_parents": "hide",
        "templates_path": [str(HERE / "theme")],
        "html_theme": "sphinx_book_theme",
        "html_title": TITLE,
        "html_static_path": [str(HERE / "static")],
        "html_css_files": ["book.css"],
        "html_favicon": str(HERE / "static" / "icon.svg"),
        "html_copy_source": False,
        "html_use_index": False,
        "html_domain_indices": False,
        "html_context": {"default_mode": "auto"},
        "html_sidebars": {"search": ["navbar-logo.html", "sbt-sidebar-nav.html"]},
        "html_theme_options": {
            "navbar_persistent": [],  # a second search box
            "search_bar_text": "Search the course",
            "toc_title": "On this page",
            "show_toc_level": 2,
            "max_navbar_depth": 2,
            "show_prev_next": False,  # the lessons have their own
            "use_download_button": False,
            "use_fullscreen_button": False,
            "footer_content_items": ["credits.html"],
        },
    }
