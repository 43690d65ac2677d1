"""A progress bar that appears only once the work has proved to be long."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


class _Bar(tqdm):
    monitor_interval = 0  # no thread to watch it: Python in a browser has none


def progress(items: Iterable[Item], doing: str) -> Iterable[Item]:
    """Set the environment variable TQDM_DISABLE=1 to switch it off."""
    return _Bar(items, desc=doing, delay=3, leave=False)
