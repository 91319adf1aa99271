"""The paths along which ReSuMe's error goes back from an output, grouped by their total delay.

A path takes one sub-connection in each layer. Paths of equal delay see the same timing, so their
credit is added up. Where the delays are left out, all paths form one group, with a delay of 0.
"""

from typing import NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit


class Paths(NamedTuple):
    groups: np.ndarray  # [layer]: how many total delays lie between that layer and an output
    delay: np.ndarray  # [layer, group]: those delays, in steps
    # [layer, group, l]: the group that these paths join in the layer below, through sub-connection
    # l. If the delays are left out, one l stands for all sub-connections.
    joins: np.ndarray


def backward_paths(net: Circuit, delayed: bool) -> Paths:
    last = len(net.size) - 1
    step_back = net.delays if delayed else np.zeros(1, np.int64)
    delays, joins = {last: np.zeros(1, np.int64)}, {}
    for layer in range(last, 1, -1):
        totals = np.add.outer(delays[layer], step_back)
        delays[layer - 1] = np.unique(totals)
        joins[layer] = np.searchsorted(delays[layer - 1], totals)

    most = len(delays[1])
    paths = Paths(
        groups=np.zeros(last + 1, np.int64),
        delay=np.zeros((last + 1, most), np.int64),
        joins=np.zeros((last + 1, most, len(step_back)), np.int64),
    )
    for layer, own in delays.items():
        paths.groups[layer] = len(own)
        paths.delay[layer, : len(own)] = own
        paths.joins[layer, : len(own)] = joins.get(layer, 0)
    return paths
