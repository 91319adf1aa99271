"""`make bench-snntorch`: the time to reach snnTorch's best correlation. Run nothing else."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks.machine import machine
from mresume_cli.engine.correlation import timing_scores
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.report.formats import Table, to_markdown
from mresume_cli.tasks.parts.precise_timing import scores_of
from mresume_cli.trials.trial import prepare, run_trial

START = {"rate": 0.08, "hidden_rate": 1, "tau": 3, "slope": 0.5, "tau_loss": 2.5}
# One key at a time, each tried on the draw that is then timed, which is in snnTorch's favour.
OTHERS = {"rate": (0.03, 0.2), "slope": (0.2, 1.5), "tau_loss": (1.5, 5), "hidden_rate": (0.3, 3)}
SEARCH_ITERATIONS, ITERATIONS = 50, 400


def snntorch_curves(python, config, settings):
    """For each setting, a list of (seconds, C)."""
    network, data = prepare(config.task, config, Streams(config.seed))

    def events(spikes):
        return (spikes * [network.dt, 1]).tolist()

    patterns = range(len(data.train.labels))
    job = {
        "sizes": network.sizes,
        "delays": network.delays.tolist(),
        "duration": network.duration,
        "inputs": [events(data.train.inputs.at(n)) for n in patterns],
        "targets": [events(data.train.targets.at(n)) for n in patterns],
        "settings": settings,
    }
    command = [python, Path(__file__).with_name("snntorch_training.py")]
    done = subprocess.run(command, input=json.dumps(job), stdout=subprocess.PIPE, text=True)
    done.check_returncode()

    def correlation(spikes):
        times, pattern, output = np.reshape(spikes, (-1, 3)).T
        outputs = range(network.sizes[-1])
        fired = [[times[(pattern == n) & (output == o)] for o in outputs] for n in patterns]
        return timing_scores(zip(fired, data.target_trains, strict=True)).correlation

    return [[(s, correlation(spikes)) for s, spikes in curve] for curve in json.loads(done.stdout)]


def tuned(python, config):
    def scores(settings):
        short = [each | {"iterations": SEARCH_ITERATIONS} for each in settings]
        return [max(c for _, c in curve) for curve in snntorch_curves(python, config, short)]

    best, (highest,) = START, scores([START])
    for key, values in OTHERS.items():
        tried = [best | {key: value} for value in values]
        for setting, score in zip(tried, scores(tried), strict=True):
            print(f"{setting}: {score:.3f}", file=sys.stderr)
            best, highest = (setting, score) if score > highest else (best, highest)
    return best | {"iterations": ITERATIONS}


def seconds_to_reach(config, wanted):
    """The time of a whole trial that is limited to the iterations it needs, and its last C."""
    curve = []

    def observe(trial, _):
        data = trial.trial_data
        curve.append(scores_of(trial.network, data.train, data).correlation)

    run_trial(config.task, config, config.seed, 0, observe)
    if max(curve) < wanted:
        sys.exit(f"filt reaches only {max(curve):.3f}, and snnTorch {wanted:.3f}")
    needed = next(iteration for iteration, c in enumerate(curve) if c >= wanted)
    training = config.training.model_copy(update={"max_iterations": max(needed, 1)})
    started = time.process_time()
    run_trial(config.task, config.model_copy(update={"training": training}), config.seed, 0)
    return time.process_time() - started, curve[-1]


def row(python, name):
    config = load_experiment(f"timing/{name}", sets=["learning.rule=filt"]).points[0].config
    setting = tuned(python, config)
    (curve,) = snntorch_curves(python, config, [setting])
    theirs, best = max(curve, key=lambda point: point[1])
    ours, final = seconds_to_reach(config, best)
    print(f"{name}: {setting}", file=sys.stderr)
    times = f"{theirs:.0f}", f"{ours:.2f}", f"{theirs / ours:,.0f}x"
    return [name, f"{best:.3f}", *times, f"{final:.3f}"]


if __name__ == "__main__":
    print(f"{machine()}\n", flush=True)
    headings = ["Task", "snnTorch's best C", "snnTorch [s]", "filt [s]", "As fast", "filt's last C"]
    rows = [row(sys.argv[1], name) for name in ("many", "raster")]
    print(to_markdown(Table(headings, rows)), end="")
