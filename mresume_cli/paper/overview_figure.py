"""For docs/build.py, which has docs/ on its path."""

from overview_figure import draw_overview  # type: ignore[import-not-found]  # noqa: F401
