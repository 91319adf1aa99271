"""What was read from a file, for people to check."""

import logging
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, SupportsInt

from mresume_cli.data.vocabulary import natural_order

logger = logging.getLogger("mresume")


@dataclass
class ReadSummary:
    path: Path
    kind: Literal["features", "spikes"]
    samples: int = 0
    inputs: int = 0
    classes: dict[str, int] = field(default_factory=dict)
    spikes: int = 0
    first_spike_ms: float | None = None
    last_spike_ms: float | None = None
    outputs: int = 0  # of target trains
    target_spikes: int = 0
    first_target_ms: float | None = None
    last_target_ms: float | None = None
    details: dict[str, str] = field(default_factory=dict)  # too much for one line
    read_as: dict[str, str] = field(default_factory=dict)  # each role, and what fills it
    left_out: Counter[str] = field(default_factory=Counter)  # with how many; 0 needs no number
    tally: Counter[str] = field(default_factory=Counter)  # other counts over all the files
    keys_applied: set[str] = field(default_factory=set)
    overruled_units: set[str] = field(default_factory=set)  # that comments gave, against the key

    def warn(self, text: str, place: Path | str | None = None) -> None:
        logger.warning(f"{place or self.path}: {text}.")

    def count_classes(self, labels: Iterable[str] | None) -> None:
        counts = Counter(labels or [])
        self.classes = {label: counts[label] for label in sorted(counts, key=natural_order)}

    def leave_out(self, what: str, count: SupportsInt | None = None) -> None:
        if count != 0:
            self.left_out[what] += int(count or 0)

    def omissions(self) -> list[str]:
        return [f"{what}: {count:,}" if count else what for what, count in self.left_out.items()]

    def line(self) -> str:
        sample, source = ("sample", "feature") if self.kind == "features" else ("pattern", "neuron")
        parts = [f"{counted(self.samples, sample)} of {counted(self.inputs, source)}"]
        if self.classes:
            counts = [f"{label!r} {count:,}" for label, count in self.classes.items()]
            parts.append(f"{counted(len(counts), 'class')} ({abridged(counts)})")
        if self.spikes:
            span = f"from {self.first_spike_ms:g} to {self.last_spike_ms:g} ms"
            parts.append(f"{counted(self.spikes, 'spike')} {span}")
        if self.target_spikes:
            span = f"from {self.first_target_ms:g} to {self.last_target_ms:g} ms"
            spikes = counted(self.target_spikes, "target spike")
            parts.append(f"{spikes} of {counted(self.outputs, 'output')} {span}")
        parts += [f"{role}: {what}" for role, what in self.read_as.items()]
        if self.left_out:
            parts.append(f"left out: {abridged(self.omissions())}")
        return f"Read {self.path}: {'; '.join(parts)}."


def counted(count: int, noun: str) -> str:
    plural = noun + ("es" if noun.endswith("s") else "s")
    return f"{count:,} {noun if count == 1 else plural}"


def abridged(items: Iterable[str], most: int = 6) -> str:
    items = list(items)
    shown = ", ".join(items[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown
