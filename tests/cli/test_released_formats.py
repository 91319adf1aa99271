"""Files as each format version wrote them. Add samples for a new version; never edit old ones."""

import json
import re
import shutil
from pathlib import Path

import pytest

from mresume_cli.models.model_file import MODEL_FORMAT_VERSION
from mresume_cli.runner.manifest import RUN_FORMAT_VERSION
from mresume_cli.runner.results import read_results

SAMPLES = Path(__file__).parent.parent / "samples"
MANUAL = SAMPLES.parent.parent / "docs/runs.md"


def samples(pattern):
    return pytest.mark.parametrize(
        "sample", sorted(SAMPLES.glob(pattern)), ids=lambda path: path.parent.name
    )


@pytest.mark.parametrize(
    ("name", "newest"), [("run.json", RUN_FORMAT_VERSION), ("model.json", MODEL_FORMAT_VERSION)]
)
def test_every_version_has_a_sample(name, newest):
    found = {json.loads(path.read_text())["format_version"] for path in SAMPLES.rglob(name)}
    assert found == set(range(1, newest + 1))


@samples("*/*/run.json")
@pytest.mark.parametrize("without", ["journal.log", "trials.csv"])
def test_run_folders_open(mresume, sample, without):
    shutil.copytree(sample.parent, "run", ignore=shutil.ignore_patterns(without, "summary.csv"))
    assert mresume("report run --format csv").out == sample.with_name("summary.csv").read_text()
    assert Path("run/trials.csv").read_text() == sample.with_name("trials.csv").read_text()
    assert Path("run/raster.png").exists()


@samples("*/*/model.json")
def test_models_predict_what_they_did(mresume, sample):
    predictions = mresume("predict --format csv", sample, sample.with_name("data.csv")).out
    assert predictions == sample.with_name("predictions.csv").read_text()


def as_the_manual_restores(config):
    """The text of a config of format 1 that extends `iris`, after the steps in docs/runs.md."""
    steps = MANUAL.read_text().partition("`iris` of run format 1")[2]
    keys = steps.partition("```yaml\n")[2].partition("```")[0]
    return config.replace("extends: iris", "extends: readings/undelayed/iris") + keys


@samples("*/*/config.yaml")
def test_configs_mean_what_they_did(mresume, sample):
    config = sample.read_text()
    if "extends: iris" in config:
        config = as_the_manual_restores(config)
    Path("config.yaml").write_text(config)
    now = json.loads(mresume("run --dry-run --format json config.yaml").out)
    then = json.loads(sample.with_name("run.json").read_text())
    assert now["points"] == [row["swept"] for row in then["rows"]]
    for key, value in then["config"].items():
        if isinstance(value, dict):
            assert value.items() <= now["config"][key].items()
        else:
            assert value == now["config"][key]


# The iterations of the first trials in the first row, as the release of format 3 gave them.
@pytest.mark.parametrize(
    ("base", "row", "released"),
    [
        ("xor", "learning: {a_plus: 0.5, a_minus: 0.25}", [262, 140, 233, 209]),
        ("closest/xor", "learning: {a_plus: 0.5, a_minus: 0.25}", [426, 181, 259, 247]),
        (
            "iris",
            "training.max_iterations: 30\nsweep: {network.sub_connections: [8]}",
            [30, 30, 11, 30, 30, 30, 12],
        ),
    ],
)
def test_one_change_restores_the_results_of_a_corrected_config(mresume, base, row, released):
    def iterations(extends):
        Path("mine.yaml").write_text(f"{extends}\ntrials: {len(released)}\n{row}\n")
        folder = extends.split()[1]
        assert mresume("run mine.yaml --out", folder).code == 0
        return [trial["iterations"] for trial in read_results(Path(folder)).records]

    (restoring,) = re.findall(rf"\| `extends: {base}` \| `(.+)` \|", MANUAL.read_text())
    assert iterations(restoring) == released
    assert iterations(f"extends: {base}") != released
