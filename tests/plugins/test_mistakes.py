"""A mistake in a plug-in is a message with its place, and no traceback."""

import os
from pathlib import Path

import pytest

BRIEF = "run xor --trials 2 --set training.max_iterations=2 --plugin"


def refusal(mresume, words):
    ran = mresume(f"{BRIEF} {words}")
    assert (ran.code, ran.out) == (2, ""), ran.err
    return ran.err


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x = 1\nx / 0", "mine.py:11: Mine.update: ZeroDivisionError"),
        ("np.linalg.inv(np.zeros((2, 2)))", "mine.py:10: Mine.update: LinAlgError"),
        ("raise SystemExit(0)", "mine.py:10: Mine.update: SystemExit"),
        ("seen.weights[0] += 1", "mine.py:10: Mine.update: ValueError: output array is read-only"),
        ("self.count = 1", "mine.py:10: Mine.update: settings cannot be assigned"),
        ("pass", "mine.py:9: Mine.update: must return a list"),
        ("return seen.weights[:1]", "[(3, 12, 5), (5, 12, 1)], but gave [(3, 12, 5)]"),
        ("return [w[:1] for w in seen.weights]", "but gave [(1, 12, 5), (1, 12, 1)]"),
        ("return [w * np.nan for w in seen.weights]", "mine.py:9: Mine.update: returned NaN"),
    ],
)
def test_in_a_rule(mresume, write_rule, body, message):
    write_rule(body)
    assert message in refusal(mresume, "mine.py --set learning.rule=mine")


def test_in_a_worker(mresume, write_rule):
    write_rule(f"assert os.getpid() == {os.getpid()}\nreturn seen.weights", above="import os")
    err = refusal(mresume, "mine.py --set learning.rule=mine --jobs 2")
    assert "mine.py:10: Mine.update: AssertionError" in err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"mine"', '"resume"', "mine.py:4: Mine: the rule 'resume' is already taken"),
        ('    rule: str = "mine"', "", "mine.py:4: Mine: needs a name"),
        ("def update", "def updat", "mine.py:4: Mine: must define update"),
        ("(LearningRule)", "", "mine.py:4: register takes a subclass"),
        ("(self, seen):", "(self, seen)", "mine.py:9: SyntaxError"),
        ("(self, seen)", "(self)", "Mine.update() takes 1 positional argument"),
        ("import numpy", "import no_such_module", "mine.py:1: ModuleNotFoundError"),
        ("@register", "", "no class was registered"),
    ],
)
def test_in_the_file(mresume, write_rule, old, new, message):
    write_rule()
    edit("mine.py", old, new)
    assert message in refusal(mresume, "mine.py --set learning.rule=mine")


def test_two_files_with_one_name(mresume, write_rule):
    write_rule()
    write_rule(file="other.py")
    assert "other.py:4: Mine: the rule 'mine' is already taken, by mine.Mine" in refusal(
        mresume, "mine.py --plugin other.py"
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("self.gap], [start]", "self.gapp], [start]", ":20: Order.spike_trains: AttributeError"),
        ("[[18.0]]", "[[18.0], [1]]", ":18: Order.spike_trains: targets[1]"),
        ("18.0", "float('nan')", ":18: Order.spike_trains: targets[1]"),
        ("18.0", "99", "later than the window"),
        ("return inputs, [[[12.0]], [[18.0]]]", "pass", ":18: Order.spike_trains"),
        ("return 2, 1", "return 2", "check what the methods of Order return"),
        ("seen.accuracy", "float('nan')", "Order: the measure jittered is nan"),
        ('{"jittered"', '{"other"', "Order: measured ['other'], but measures() lists"),
        ('"jittered"', '"iterations"', "Order: the measure's name 'iterations' is already taken"),
    ],
)
def test_in_a_task(mresume, examples, old, new, message):
    edit("order_task.py", old, new)
    assert message in refusal(mresume, "order_task.py --set task.name=order")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def reset", "def rest", "Adaptive: must define reset"),
        ("    threshold: float", "    level: float", "Adaptive: must define threshold"),
        ("self.tau_m", "self.tau", "adaptive_neuron.py:25: Adaptive.advance: AttributeError"),
        ("current, 0.0, raised", "0.0, raised", "adaptive_neuron.py:30: Adaptive.reset: returned"),
        (
            "v += self.dt",
            "v += len(open(__file__).name) * self.dt",
            ":25: Adaptive.advance: cannot be",
        ),
        ("+ arriving", "+ arriving * math.inf", ":23: Adaptive.advance: the state became NaN"),
    ],
)
def test_in_a_neuron_model(mresume, examples, old, new, message):
    edit("adaptive_neuron.py", old, new)
    assert message in refusal(mresume, "adaptive_neuron.py --set neuron.model=adaptive")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def learn", "def lern", "Delta: must define update"),
        ('return {"trace"', '{"trace"', "Delta.constants() must be of type dict, got None"),
    ],
)
def test_in_a_compiled_rule(mresume, examples, old, new, message):
    edit("compiled_rule.py", old, new)
    assert message in refusal(mresume, "compiled_rule.py --set learning.rule=delta")


@pytest.mark.parametrize("change", ["learning.rule=spikeprop", "weights.divide_by=potential"])
def test_what_needs_a_psp_refuses_a_model_without_one(mresume, examples, change):
    err = refusal(mresume, f"adaptive_neuron.py --set neuron.model=adaptive --set {change}")
    assert f"--set: {change.partition('=')[0]}: " in err and "with a psp, not adaptive" in err
