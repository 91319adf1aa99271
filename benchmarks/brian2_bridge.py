"""Handing a network to Brian2, which runs its exported module in another environment."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from mresume_cli import Network
from mresume_cli.models.export import export_to_brian2

BRIAN2_PYTHON = Path(__file__).parent.parent / ".venv-brian2" / "bin" / "python"


def job_for(network: Network, patterns: list[np.ndarray]) -> dict[str, Any]:
    return {"network": network, "patterns": [pattern.tolist() for pattern in patterns]}


def run_brian2(jobs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        job_file, result_file = Path(folder, "jobs.json"), Path(folder, "results.json")
        exported = [dict(job, module=f"net_{number}") for number, job in enumerate(jobs)]
        for job in exported:
            export_to_brian2(job.pop("network"), Path(folder, f"{job['module']}.py"))
        job_file.write_text(json.dumps(exported))
        script = Path(__file__).with_name("brian2_pass.py")
        subprocess.run([BRIAN2_PYTHON, script, job_file, result_file], check=True, cwd=folder)
        results: list[dict[str, Any]] = json.loads(result_file.read_text())
    return results


def as_sorted_lists(passes: Any) -> list[list[list[list[int]]]]:
    """[pattern][layer] spikes, in a form that can be compared."""
    return [[sorted(np.asarray(spikes).tolist()) for spikes in layers] for layers in passes]
