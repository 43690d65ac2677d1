"""A JupyterHub for one class. Hubs name `configure` in their settings, so it must not move."""

from glmcourse.hub.settings import configure

__all__ = ["configure"]
