"""Warnings for keys that the user has stated, and that other keys or the data leave no effect."""

import logging
from operator import not_

from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.unused_settings import Switch, switches_for, unused
from mresume_cli.experiment.schema import Config, flat_values
from mresume_cli.experiment.values import Values, is_bundled

logger = logging.getLogger("mresume")

_SHIFTING = ("potential", "fluctuation")  # they keep only the shape of the draws
_AFTER_A_SPIKE = "neuron.tau_r neuron.afterpotential neuron.v_reset neuron.[cd] network.firing"


def _switches(config: Config) -> list[Switch]:
    shape, has_teacher = config.network, config.task.name == "teacher"  # its weights stay as drawn
    return [
        *switches_for(config.learning),
        ("network.sub_connections", lambda count: count == 1, "network.delay_step"),
        ("network.refractory", lambda period: period >= shape.window, _AFTER_A_SPIKE),
        (
            "network.refractory",
            lambda period: not period and shape.firing == "crossing",
            "*.firing",
        ),
        ("neuron.model", lambda _: config.neuron.resets_below_threshold, "network.firing"),
        ("weights.divide_by", lambda by: by != "activity", "weights.hidden_spikes"),
        ("weights.divide_by", lambda by: by != "potential", "weights.*_latency"),
        ("weights.divide_by", lambda by: by != "fluctuation", "weights.*_mean"),
        ("weights.divide_by", lambda by: by not in _SHIFTING, "weights.*_spread"),
        ("weights.divide_by", lambda by: by in _SHIFTING and not has_teacher, "*.low *.high"),
        ("task.coding", lambda coding: coding == "latency", "task.fields"),
        ("task.coding", lambda by: by == "latency" and config.task.name == "iris", "*.deviations"),
        ("task.test_fraction", not_, "task.stratified"),
        ("task.input_counts", lambda counts: counts == "uniform", "task.input_rate"),
        ("task.test_jitters", not_, "task.test_patterns"),
        (
            "task.file",
            lambda _: bool(getattr(config.task.data(), "targets", None)),
            "*.target_spikes",
        ),
    ]


def warn_of_unused_keys(given: Values, config: Config) -> None:
    """A bundled config states many keys that a user's change may switch off; those pass."""
    stated = [key for key, node in given.items() if not is_bundled(node)]
    for key, reason in unused(
        stated,
        flat_values(config),
        _switches(config),
        lambda: config.task.trial_data(config, Streams(config.seed)).train,
    ):
        logger.warning(f"{given[key].origin}: {key}: {reason}.")
