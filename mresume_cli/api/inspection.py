"""`inspect_data`, and what it returns."""

from typing import TYPE_CHECKING, Any

from mresume_cli.api.arguments import Settings, loader_keys
from mresume_cli.api.display import checked_style, to_html
from mresume_cli.api.notes import reporting
from mresume_cli.models import inspection
from mresume_cli.models.arrays import source_of
from mresume_cli.report.inspection import account_tables, facts_of, patterns_figure, render_account

if TYPE_CHECKING:
    from mresume_cli.report.drawing import Plot


class Inspection:
    """What `inspect_data` has `found`. It shows as its tables.

    Attributes
    ----------
    facts : a dict with the content of `mresume inspect --format json`

    >>> found = inspect_data([[0.0], [0.1], [0.9], [1.0]] * 5, labels=["a", "a", "b", "b"] * 5)
    >>> found.facts["classes"]
    {'a': 10, 'b': 10}
    """

    def __init__(self, found: inspection.Inspection) -> None:
        self._found = found

    @property
    def facts(self) -> dict[str, Any]:
        return facts_of(self._found)

    def figure(self) -> "Plot":
        """Return a Matplotlib figure of the first few patterns of each class."""
        return patterns_figure(self._found)

    def table(self, style: str = "markdown") -> str:
        """Return what `mresume inspect` prints, in the `style` markdown or json."""
        return render_account(self._found, checked_style(style, ("markdown", "json")))

    def __repr__(self) -> str:
        return self.table().rstrip()

    def _repr_html_(self) -> str:
        return "".join(to_html("", table) for table in account_tables(self._found))


def inspect_data(
    data: Any, *, labels: Any = None, targets: Any = None, settings: Settings = None
) -> Inspection:
    """Read data exactly as `train` would, as `mresume inspect` does. Nothing is simulated.

    `data`, `labels`, `targets` and `settings` are as in `train`. Returns an `Inspection`.

    >>> X, Y = [[[5, 20], [12]], [[9], [3, 25]]], [[[30]], [[18]]]
    >>> facts = inspect_data(X, targets=Y).facts
    >>> facts["inputs"], facts["spikes"], facts["last_target_ms"]
    (2, 6, 30.0)
    """
    with reporting(progress=False):
        source, _ = source_of(data, labels, targets)
        return Inspection(inspection.inspect_data(source, **loader_keys(settings)))
