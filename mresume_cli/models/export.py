"""A network as a Python module for Brian2."""

import io
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from mresume_cli.engine.arguments import check_weights
from mresume_cli.engine.compiled.circuit import Wiring
from mresume_cli.engine.network import Network
from mresume_cli.engine.wiring import wiring_of
from mresume_cli.errors import InputError
from mresume_cli.models.brian2_neurons import TIMES, translation_of
from mresume_cli.runner.storage import write_atomically

_TEMPLATE = Path(__file__).with_name("brian2_module.txt")
_MOST_WEIGHTS_AS_TEXT = 2_000
_LOADING = """with np.load(Path(__file__).with_name({name!a})) as arrays:
    WEIGHTS = [arrays[name] for name in arrays.files]"""


def _as_dict(values: dict[str, Any]) -> str:
    lines = [
        f'    "{name}": {value!r}{" * ms" if name in TIMES else ""},\n'
        for name, value in values.items()
    ]
    return "{\n" + "".join(lines) + "}"


def _refractory(wiring: Wiring, above: str) -> str:
    """The argument of `NeuronGroup`, with its comma."""
    if wiring.must_cross:
        # The step of the spike counts as above threshold, but Brian2 sees it after the reset.
        steps = max(wiring.refractory, 2)
        condition = f"{above} or t - lastspike < {steps - 0.5} * dt"
        return f'"{condition}",  # it must cross from below'
    return f"{wiring.refractory} * DT," if wiring.refractory else "False,"


def _module(network: Network, classes: Sequence[str], weights_file: str | None) -> str:
    """The weights are in the text, unless there is a `weights_file` beside it."""
    wiring, neuron = wiring_of(network), translation_of(network.neuron, network.dt)
    if weights_file:
        weights = _LOADING.format(name=weights_file)
    else:
        layers = "".join(f"    np.array({layer.tolist()}),\n" for layer in network.weights)
        weights = f"WEIGHTS = [\n{layers}]"
    names = f"CLASSES = {list(classes)!a}  # the first output to fire gives the class\n"
    return Template(_TEMPLATE.read_text(encoding="utf-8")).substitute(
        neuron._asdict(),
        shape="-".join(map(str, wiring.sizes)),
        imports="\nfrom pathlib import Path\n" if weights_file else "",
        dt=wiring.dt,
        steps=wiring.steps,
        delays=list(wiring.delays),
        spike_lag=wiring.spike_lag,
        classes=names if classes else "",
        parameters=_as_dict(neuron.parameters),
        at_rest=_as_dict(neuron.at_rest),
        refractory=_refractory(wiring, neuron.threshold),
        operations=f"\n{neuron.operations}".rstrip(),
        weights=weights,
    )


def export_to_brian2(
    network: Network, path: Path, classes: Sequence[str] = (), overwrite: bool = False
) -> list[Path]:
    """Write the module, and beside it the weights if they are many. Returns the files.

    `classes` name the outputs, if the first of them to fire gives the answer.
    """
    if path.suffix != ".py" or path.is_dir():
        raise InputError(f"{path}: the module needs the name of a Python file, such as net.py")
    check_weights(network.weights, finite=True)
    files: dict[Path, str | bytes] = {}
    if sum(layer.size for layer in network.weights) <= _MOST_WEIGHTS_AS_TEXT:
        files[path] = _module(network, classes, None)
    else:
        beside, arrays = path.with_name(f"{path.stem}_weights.npz"), io.BytesIO()
        np.savez(arrays, *network.weights)
        files[beside] = arrays.getvalue()
        files[path] = _module(network, classes, beside.name)
    for file, content in files.items():
        is_same = (
            isinstance(content, str) and file.is_file() and file.read_bytes() == content.encode()
        )
        if file.exists() and not (overwrite or is_same):  # the user may have edited it
            raise InputError(f"{file}: exists already; choose another name, or add --overwrite")
    for file, content in files.items():
        write_atomically(file, content)
    return list(files)
