import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory reads /proc")
def test_damaged_files_give_no_traceback_and_no_hang():
    command = [sys.executable, "-m", "tests.data.fuzz", "8"]
    ran = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
