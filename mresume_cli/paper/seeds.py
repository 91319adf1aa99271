"""A config's results on several seeds: the trials of the first, and summaries of the others."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from mresume_cli.paper.scores import success_count
from mresume_cli.report.summary import ITERATIONS, Line, summarise
from mresume_cli.runner.results import Results
from mresume_cli.tasks.contract import Measure

# Keys of the manifest. The summaries have a digest, as no trials are there to check them against.
OTHER_SEEDS, DIGEST = "other_seeds", "other_seeds_sha256"


def digest(summaries: Any) -> str | None:
    return hashlib.sha256(json.dumps(summaries).encode()).hexdigest() if summaries else None


def pool(lines: Sequence[Line], measures: Iterable[Measure]) -> Line:
    """The summary that the trials behind `lines` would have together."""
    trials = sum(line["trials"] for line in lines)
    pooled = {"trials": trials, "success_pct": 100 * sum(map(success_count, lines)) / trials}
    for name, _, successful_only in measures:
        parts = [
            (success_count(line) if successful_only else line["trials"], mean, line[f"{name}_sem"])
            for line in lines
            if (mean := line[f"{name}_mean"]) is not None
        ]
        count = sum(n for n, _, _ in parts)
        overall = sum(n / count * mean for n, mean, _ in parts) if count else None
        squares = sum(n * ((n - 1) * (sem or 0) ** 2 + (m - overall) ** 2) for n, m, sem in parts)
        pooled[f"{name}_mean"] = overall
        pooled[f"{name}_sem"] = math.sqrt(squares / (count - 1) / count) if count > 1 else None
    return lines[0] | pooled


@dataclass(frozen=True)
class Run(Results):
    config: str  # its bundled name

    @cached_property
    def by_seed(self) -> dict[str, list[Line]]:
        return {str(self.manifest["seed"]): summarise(self), **self.manifest.get(OTHER_SEEDS, {})}

    @cached_property
    def pooled(self) -> list[Line]:
        measures = [ITERATIONS, *self.measures]
        return [pool(lines, measures) for lines in zip(*self.by_seed.values(), strict=True)]


Runs: TypeAlias = Mapping[str, Run]  # by place in the suite's folder


def provenance(runs: Runs) -> str:
    first = next(iter(runs.values()))
    flag = "--seeds" if len(first.by_seed) > 1 else "--seed"
    command = (
        f"mresume reproduce --suite {first.manifest['suite']} {flag} {','.join(first.by_seed)}"
    )
    code = dict.fromkeys(
        f"mresume {run.manifest['versions']['mresume']} (code {run.manifest['code'][:12]})"
        for run in runs.values()
    )
    warning = ""
    if any(run.manifest.get("preview") for run in runs.values()):
        warning = "**Quick preview: too few trials for verdicts.** "
        command += " --quick"
    legend = '"90% in 50 ± 4" is the share of successful trials, and their mean iterations ± SEM.'
    return f"{warning}Made by `{command}`, with {' and '.join(code)}.\n{legend}\n"
