"""Put a finished site in its folder, in place of the last one, and keep every other file."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

from glmcourse.errors import GLMError, listing
from glmcourse.workspace import folders
from glmcourse.workspace.manifest import write_whole

RECORD = ".glmcourse-site.json"  # {"format": 1, "files": [what the last build wrote]}
FORMAT = 1


def require_usable(folder: Path) -> None:
    """Refuse a folder whose own files would be published, or written over."""
    folders.require_own_folder(folder)
    if (folder / RECORD).exists():
        _written(folder)
        return
    # Pages hosts keep .git and CNAME there.
    theirs = sorted(p.name for p in folder.glob("*") if p.name[0] != "." and p.name != "CNAME")
    if theirs:
        raise GLMError(
            f"{folder} is not a site, and holds {listing(theirs[:3])}. Name a new or empty folder."
        )


def replace(folder: Path, site: Path) -> None:
    (site / ".nojekyll").touch()  # or GitHub Pages drops the folders that begin with "_"
    new = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    old = _written(folder) if (folder / RECORD).exists() else set()
    _record(folder, old | new)  # so that a build that is cut short can be run again
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.relative_to(folder).as_posix() in old - new:
            path.unlink()
            with suppress(OSError):  # up to the first folder that is not empty
                for parent in path.parents:
                    parent.rmdir()
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(site / name, folder / name)  # not their modes: a web server must read them
    _record(folder, new)


def _record(folder: Path, files: set[str]) -> None:
    record = {"format": FORMAT, "files": sorted(files)}
    write_whole(folder / RECORD, json.dumps(record, indent=0).encode())


def _written(folder: Path) -> set[str]:
    with suppress(ValueError, LookupError, TypeError):
        record = json.loads((folder / RECORD).read_bytes())
        if record["format"] == FORMAT:
            return set(record["files"])
    raise GLMError(f"{folder / RECORD} is damaged, or from a newer glmcourse. Name a new folder.")
