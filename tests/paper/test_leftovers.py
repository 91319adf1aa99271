"""What a killed reproduction leaves in its folder does not keep the next one out."""

from pathlib import Path

import pytest

from mresume_cli.errors import InputError
from mresume_cli.experiment.loading import load_experiment
from mresume_cli.paper.suite_folder import check_destination
from mresume_cli.report import run_files
from mresume_cli.runner.manifest import manifest_of
from mresume_cli.runner.results import Results, read_results


@pytest.mark.parametrize("name", [".run.json.partial", ".trials.csv.partial", ".lock"])
def test_only_the_files_of_others_block_a_folder(tmp_path, name):
    (tmp_path / "xor").mkdir()
    (tmp_path / "xor" / name).write_text("{")
    check_destination("tuned", tmp_path, quick=False)
    (tmp_path / "xor/.notes").write_text("mine")
    with pytest.raises(InputError, match="holds something else"):
        check_destination("tuned", tmp_path, quick=False)


def test_an_interrupted_replacement_leaves_no_old_trial_under_the_new_manifest(
    mresume, monkeypatch
):
    mresume("run xor --trials 3 --set training.max_iterations=1 --out r")
    Path("r/journal.log").unlink()

    def killed(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(run_files, "write_tables", killed)
    new = Results(manifest_of(load_experiment("xor", trials=2, seed=2), "completed"), [])
    with pytest.raises(KeyboardInterrupt):
        run_files.replace_run(new, Path("r"))
    assert read_results(Path("r")).records == []
