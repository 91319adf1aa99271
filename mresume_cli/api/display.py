"""How results and models show themselves: as text, in a notebook, and as figures."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from mresume_cli.errors import InputError
from mresume_cli.report.figures import Figures
from mresume_cli.report.formats import Table, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLES = "markdown", "csv", "latex", "json"


def checked_style(style: str, styles: Sequence[str] = _STYLES) -> str:
    if style not in styles:
        raise InputError(f"style must be one of {', '.join(styles)}; got {style!r:.60}")
    return style


def to_html(caption: str, table: Table) -> str:
    """A table as HTML. Its cells are escaped, as they may hold users' names of classes."""

    def row(cells: Sequence[Any], tag: str) -> str:
        texts = (escape(as_text(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    body = "".join(row(cells, "td") for cells in table.rows)
    head = f"<caption>{escape(caption)}</caption><thead>{row(table.headings, 'th')}</thead>"
    return f"<table>{head}<tbody>{body}</tbody></table>"


def chosen_figure(figures: Figures, name: str | None, advice: str) -> "Figure":
    """Draw the figure `name`, or the first. `advice` says how to get others."""
    if not figures:
        raise InputError(f"there is no figure. {advice}")
    if name is None:
        name = next(iter(figures))
    if not isinstance(name, str) or name not in figures:
        raise InputError(f"figure {name!r:.60}: there are {', '.join(figures)}. {advice}".rstrip())
    return figures[name]()
