"""Warnings of times that are read as given, but suggest a mistake."""

import numpy as np

from mresume_cli.data.keys import SpikeReading
from mresume_cli.data.spikes.recording import Events, Pattern
from mresume_cli.data.summary import ReadSummary


def warn_of_stray_spike(
    patterns: list[Pattern], inputs: list[Events], reading: SpikeReading
) -> bool:
    """Warn of a spike that is far later than nearly all others, and say whether there is one."""
    some = inputs[:: len(inputs) // 200 + 1]
    sample = np.concatenate([each.times[:: len(each.times) // 100 + 1] for each in some])
    bound = 10 * np.quantile(sample, 0.95, method="lower") if len(sample) >= 20 else 0
    if not 0 < bound < (latest := reading.summary.last_spike_ms or 0):
        return False
    usual = max(each.times.max(initial=0, where=each.times <= bound) for each in inputs)
    _, _, recording, spikes, *_ = patterns[np.argmax([e.times.max(initial=0) for e in inputs])]
    spike = np.arange(len(recording.times))[spikes][recording.times[spikes].argmax()]
    stop = np.floor(usual + (reading.keys.start or 0)) + 1
    reading.summary.warn(
        f"a spike at {latest:.10g} ms is far later than the rest, and stretches the window until "
        f"little can be learnt; task.stop={stop:.10g} leaves it out",
        recording.place(spike),
    )
    return True


def warn_of_times(
    inputs: list[Events], unit: str | None, in_file: bool, summary: ReadSummary
) -> None:
    """Warn if the patterns seem to share one clock, or their times suggest another unit."""
    active, latest = [each for each in inputs[:1000] if len(each.times)], summary.last_spike_ms
    spans = np.array(sorted((each.times.min(), each.times.max()) for each in active))
    if len(spans) > 3 and (spans[1:, 0] > spans[:-1, 1]).all() and np.ptp(spans, axis=1).all():
        summary.warn(
            "each pattern begins after another has ended, as on one clock for a whole session, so "
            "time alone may tell the class. task.onset names a column to subtract"
        )
    if in_file or not active or not latest:
        return
    busiest = max(np.unique(each.neurons, return_counts=True)[1].max() for each in active[:100])
    if latest > 5000 and 1000 * busiest / latest < 1 and unit in ("s", None):
        seen = f"read as {unit or 'ms'}, patterns last {latest / 1000:g} s at under 1 spike/s"
        other = "ms, set task.time_unit to ms" if unit else "us or samples, set task.time_unit"
        summary.warn(f"{seen}. If the times are in {other}")
    elif unit in ("ms", None) and (latest < 2 or busiest > latest):
        seen = f"read as ms, all spikes fall within {latest:g} ms"
        summary.warn(f"{seen}. If the times are in seconds, set task.time_unit to s")
