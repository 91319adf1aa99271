"""Follow docs/comparing.md as a reader would, and fill in its tables and pictures."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_TABLE = re.compile(r"(?m)(?:^\|.*\n)+")
_FILLED = re.compile(r"(<!-- From summary.md, by `make docs`. -->\n\n)(?:\|.*\n)+")


def _first_block(page: str, language: str) -> str:
    return re.findall(rf"(?s)```{language}\n(.*?)```", page)[0]


def render_comparing(source: Path, docs: Path) -> None:
    page = source.read_text(encoding="utf-8")
    _, *arguments = shlex.split(_first_block(page, "sh").replace("\\\n", ""))
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "delta_rule.py").write_text(_first_block(page, "python"), encoding="utf-8")
        command = [sys.executable, "-m", "mresume_cli", *arguments, "--jobs", "1"]
        subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
        run = Path(scratch, "compared")
        tables = iter(_TABLE.findall((run / "summary.md").read_text(encoding="utf-8")))
        for name in ("sweep", "curves"):
            shutil.copy(run / f"{name}.png", docs / f"pictures/comparing_{name}.png")
    page = _FILLED.sub(lambda match: match[1] + next(tables), page)
    (docs / source.name).write_text(page, encoding="utf-8")
