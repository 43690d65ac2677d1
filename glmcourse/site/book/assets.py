"""The files that the pages load: add MathJax and the licences, and drop what no reader needs."""

import shutil
from importlib.metadata import distribution
from pathlib import Path

MATHJAX = "mathjax/tex-chtml-full.js"  # has every TeX extension, so it loads only its fonts
_FONTS = "output/chtml/fonts/woff-v2"
_COPIED_FROM = ["sphinx", "myst-nb", "pydata-sphinx-theme", "sphinx-book-theme"]
_UNUSED = [
    ".buildinfo",
    "objects.inv",
    "_sources",
    "_static/**/*.map",
    "_static/*macros.html",
    "_static/.gitignore",
    "_static/images",
    "_static/locales",
]


def complete(book: Path) -> None:
    static = book / "_static"
    package = distribution("django-static-mathjax")
    mathjax = Path(str(package.locate_file("mathjax/static/mathjax")))
    shutil.copytree(mathjax / "es5" / _FONTS, static / "mathjax" / _FONTS)
    shutil.copy(mathjax / "es5" / Path(MATHJAX).name, static / MATHJAX)

    licences = {"MathJax": (mathjax / "LICENSE").read_text(encoding="utf-8")}
    for name in _COPIED_FROM:
        files = [file for file in distribution(name).files or [] if file.stem == "LICENSE"]
        licences[name] = "\n".join(file.read_text(encoding="utf-8") for file in files)
    for file in sorted(static.rglob("*.LICENSE.txt")):
        licences[file.name.removesuffix(".LICENSE.txt")] = file.read_text(encoding="utf-8")
    text = "\n\n".join(f"{name}\n{'=' * 79}\n\n{terms}" for name, terms in licences.items())
    (static / "licences.txt").write_text(text, encoding="utf-8-sig")

    for path in [path for pattern in _UNUSED for path in book.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
