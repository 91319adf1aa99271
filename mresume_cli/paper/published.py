"""The paper's figures.

`published.csv` holds the 77 result rows of Sporea & Grüning (arXiv:1202.2249), Tables 2 to 8.
Nothing outside `paper` reads it.
"""

import csv
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mresume_cli.report.summary import Line


class PaperTable(NamedTuple):
    number: str
    config: str
    key: str  # what its rows vary
    subject: str
    fitted: bool = False  # its initial weights were chosen to give the paper's level


TABLES = (
    PaperTable("2a", "xor_aplus", "learning.a_plus", "XOR against A+, with A- = A+ / 2"),
    PaperTable("2b", "xor_aminus", "learning.a_minus", "XOR against A-, with A+ = 1.2"),
    PaperTable("3", "xor_subconnections", "network.sub_connections", "XOR against sub-connections"),
    PaperTable("5", "iris", "network.sub_connections", "Iris"),
    PaperTable("6", "spike_train_xor", "network.hidden", "XOR on spike trains"),
    PaperTable("7a", "capacity_hidden", "network.hidden", "10 patterns against hidden size", True),
    PaperTable("7b", "capacity_patterns", "task.patterns", "260 hidden against patterns", True),
    PaperTable("8", "noise", "training.input_jitter", "Learning under jitter", True),
)


@cache
def published_rows() -> dict[tuple[str, float], Line]:
    """The paper's rows, by the number of their table and their swept value."""
    text = Path(__file__).with_name("published.csv").read_text(encoding="utf-8")
    lines = csv.DictReader(text.replace("accuracy_pct", "accuracy_mean").splitlines())
    return {
        (line.pop("table"), float(line["value"])): {
            name: json.loads(cell) for name, cell in line.items() if cell and name != "parameter"
        }
        for line in lines
    }


def published_row(table: str, value: Any) -> Line | None:
    value = value[0] if isinstance(value, list) and len(value) == 1 else value
    return published_rows().get((table, value)) if isinstance(value, int | float) else None


def as_printed(line: Line, measure: str = "iterations") -> str:
    return f"{line[f'{measure}_mean']:g} ± {line[f'{measure}_sem']:g}"
