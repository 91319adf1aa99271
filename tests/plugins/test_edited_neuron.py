"""A model remembers the code of its plug-in neuron."""

from pathlib import Path

from mresume_cli.api import training

NEURON = """
from mresume_cli import SRM, register

@register
class Mine(SRM):
    model: str = "mine"
"""


def test_predict_warns_of_an_edit_and_not_of_a_move(mresume, monkeypatch):
    monkeypatch.setattr(training, "save_figures", lambda figures, folder: None)
    Path("mine.py").write_text(NEURON)
    keys = "--set neuron.model=mine --set training.max_iterations=1"
    assert mresume(f"train xor --plugin mine.py {keys} --out model").code == 0
    Path("x.txt").write_text("0\n6\n0\n")
    for file, edit in [("moved.py", ""), ("moved.py", "#"), ("mine.py", "#")]:
        Path(file).write_text(NEURON + edit)
        ran = mresume("predict model x.txt --plugin", file)
        assert (ran.code, f"since it was trained ({file})" in ran.err) == (0, bool(edit))
