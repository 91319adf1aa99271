"""Whether a network beat its baselines: the commonest class, itself untrained, or silence."""

from typing import Any

from mresume_cli.report.formats import correlation_text, percent
from mresume_cli.tasks.parts.precise_timing import HELD_OUT, HELD_OUT_SILENT, HELD_OUT_UNTRAINED

_LEVEL = 0.05
_CLEAR_GAIN = 0.1  # of the way from a baseline's C to 1
_FAR_BELOW = 0.2  # the training patterns' C


def no_better_than_majority(line: dict[str, Any], test_fraction: float) -> str | None:
    """What to say of a row's summary, if a one-sided binomial test finds no advantage.

    Trials share their data, so together they count for no more samples than there are.
    """
    from scipy.special import bdtrc

    part = "test" if test_fraction else "train"
    accuracy, majority = line.get(f"{part}_accuracy_mean"), line.get("majority_accuracy_mean")
    if accuracy is None or majority is None:
        return None
    samples = round(line["scored_samples_mean"] * min(line["trials"], 1 / (test_fraction or 1)))
    by_chance = bdtrc(round(samples * accuracy / 100) - 1, samples, majority / 100)
    if accuracy > majority and by_chance <= _LEVEL:
        return None
    doubt = f", within chance for {samples} samples" if accuracy > majority else ""
    return (
        f"{percent(accuracy)}% on the {part}ing set is no better than always answering the "
        f"majority class ({percent(majority)}%){doubt}"
    )


def little_learned(trained: float | None, untrained: float | None, hit: float | None) -> str | None:
    """What to say if C is not even half-way from where it began to 1, or most spikes are missed.

    The second is for sparse targets, where silence alone scores well.
    """
    if trained is None or (2 * trained >= 1 + (untrained or 0) and (hit is None or hit >= 50)):
        return None
    began = "" if untrained is None else f", against {correlation_text(untrained)} untrained"
    spikes = "" if hit is None else f", and {percent(hit)}% of the target spikes are hit"
    return f"Little of the timing was learned: C is {correlation_text(trained)}{began}{spikes}"


def no_better_than_baselines(scored: float, baselines: dict[str, float | None]) -> str | None:
    """What to say if the C that was `scored` is not clearly above each of the named baselines."""
    known = {name: value for name, value in baselines.items() if value is not None}
    if not known or scored - (best := max(known.values())) > _CLEAR_GAIN * (1 - best):
        return None
    against = " and ".join(f"{correlation_text(value)} {name}" for name, value in known.items())
    return f"C is {correlation_text(scored)}, against {against}"


def poor_on_new_patterns(line: dict[str, Any]) -> str | None:
    """What to say if a row's held-out C does not beat its baselines, or is far below training's."""
    if (held_out := line.get(f"{HELD_OUT.name}_mean")) is None:
        return None
    baselines = {
        "untrained": line.get(f"{HELD_OUT_UNTRAINED.name}_mean"),
        "for a silent network": line.get(f"{HELD_OUT_SILENT.name}_mean"),
    }
    if scores := no_better_than_baselines(held_out, baselines):
        return f"Little or nothing carries over to the testing set: {scores}"
    if (trained := line["correlation_mean"]) - held_out > _FAR_BELOW:
        return (
            f"The training patterns were partly memorised: C is {correlation_text(trained)} on "
            f"them, but {correlation_text(held_out)} on the testing set"
        )
    return None
