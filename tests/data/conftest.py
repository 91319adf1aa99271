import json
from pathlib import Path

import pytest

from mresume_cli.data.loading import load_as_trained
from mresume_cli.models.inspection import inspect_data


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in the working folder, and returns its name."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write_file


@pytest.fixture
def inspect(write):
    """Reads as `train` does, and gives the data with the warnings."""

    def read(source, *keys):
        data, warnings = inspect_data(source, [f"task.{key}" for key in keys])
        return data, " ".join(warnings)

    return read


def content(data):
    if data.summary.kind == "features":
        return data.values.tolist(), data.labels
    return [(e.neurons.tolist(), e.times.tolist()) for e in data.inputs], data.labels


@pytest.fixture
def as_trained(inspect):
    """Reads as `train` does; and checks that the stored recipe reads the same, with no keys."""

    def read(source, *keys):
        data, warnings = inspect(source, *keys)
        recipe = type(data.recipe).model_validate(json.loads(data.recipe.model_dump_json()))
        again = load_as_trained(Path(source), recipe, {}, list(data.summary.classes))
        assert content(again) == content(data)
        return data, warnings

    return read
