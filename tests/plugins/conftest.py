import shutil
import textwrap
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parent.parent.parent / "examples/plugins"

RULE = """\
import numpy as np
from mresume_cli import *

@register
class Mine(LearningRule):
    rule: str = "mine"
    rate: float = setting(0.25, "Size of a step.", ge=0)

    def update(self, seen):
        {}
"""


@pytest.fixture
def examples(mresume):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)


@pytest.fixture
def write_rule(mresume):
    """Writes the rule `mine`. The body of its `update` starts on line 10."""

    def write(body="return [self.rate * w / 100 for w in seen.weights]", file="mine.py", above=""):
        text = RULE.format(textwrap.indent(body, " " * 8).strip())
        Path(file).write_text(text.replace("\n\n@", f"\n{above}\n@"))

    return write
