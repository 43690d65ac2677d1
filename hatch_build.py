"""Put the lessons, exercises, data and manual inside the wheel, as `glmcourse/course/`."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CourseMaterial(BuildHookInterface):
    """A hook, since a fixed list would also copy checkpoints, and copy in editable installs."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        build_data["force_include"][str(root / "README.md")] = "glmcourse/course/README.md"
        for folder in ("notebooks", "exercises", "data", "docs"):
            for file in sorted((root / folder).rglob("*")):
                name = file.relative_to(root)
                if file.is_file() and not any(p.startswith((".", "__")) for p in name.parts):
                    build_data["force_include"][str(file)] = f"glmcourse/course/{name.as_posix()}"
