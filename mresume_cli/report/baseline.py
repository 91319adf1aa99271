"""Whether a network did better than its baseline: the commonest class, or itself untrained."""

from typing import Any

from mresume_cli.report.formats import correlation_text, percent

_LEVEL = 0.05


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
