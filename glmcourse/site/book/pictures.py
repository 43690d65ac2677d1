"""Pictures stored inside a notebook, written out as files."""

import base64
import hashlib
import io
from collections.abc import Mapping
from pathlib import Path

from PIL import Image, UnidentifiedImageError

_SUFFIXES = {"image/png": "webp", "image/jpeg": "jpg", "image/gif": "gif", "image/svg+xml": "svg"}


def kind_in(data: Mapping[str, str]) -> str:
    """The kind of picture among the forms of an output or attachment, if there is one."""
    return next((kind for kind in _SUFFIXES if kind in data), "")


def save(
    data: Mapping[str, str], book: Path, width: float | None = None
) -> tuple[str, dict[str, int]]:
    """Write the picture. Return its path in the book, and the size to keep free as it loads."""
    kind = kind_in(data)
    is_text = data[kind].lstrip().startswith("<")
    content = data[kind].encode() if is_text else base64.b64decode(data[kind])
    name = f"_figures/{hashlib.sha256(content).hexdigest()[:16]}.{_SUFFIXES[kind]}"
    (book / name).parent.mkdir(parents=True, exist_ok=True)
    if kind != "image/png":
        (book / name).write_bytes(content)
        return name, {}
    try:
        image = Image.open(io.BytesIO(content))
    except UnidentifiedImageError:
        raise ValueError("one of its pictures is damaged.") from None
    image.save(book / name, lossless=True, method=1, quality=25)  # the same pixels in fewer bytes
    width = width or image.width
    return name, {"width": round(width), "height": round(width * image.height / image.width)}
