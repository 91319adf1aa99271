import re
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from mresume_cli.cli import experiments

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text())
        )
    ]


def test_the_key_reference_is_current(mresume):
    assert (ROOT / "docs/keys.md").read_text() == mresume("keys").out, "run `make docs`"


def anchors(page):
    """The names that GitHub gives to the headings of a page."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    names = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {*names, *(f"{name}-{n}" for name, count in names.items() for n in range(1, count))}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readmes_figures_on_the_paper_are_the_reports():
    def rows(page):
        lines = re.findall(r"(?m)^\| (\d[ab]? +\| [^|]+\| \d+ of \d.*)\|$", page.read_text())
        return [[cell.strip() for cell in line.split("|")] for line in lines]

    reported = [
        [table, name + " (fitted)" * bool(level), seeds, *figures]
        for table, name, seeds, level, *figures in rows(ROOT / "results/paper/README.md")[:8]
    ]
    assert len(reported) == 8 and rows(ROOT / "README.md") == reported


def test_the_readme_shows_what_make_prints():
    shown = re.findall(r"(?m)^\| (?:A\+|0\.\d).*", (ROOT / "README.md").read_text())
    printed = (ROOT / "results/paper/xor_aplus/summary.md").read_text().splitlines()
    assert len(shown) > 2 and set(shown) <= set(printed)


def test_the_tutorial_and_the_comparison_run_and_print_what_their_pages_show(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/build.py", tmp_path], check=True)
    page = (tmp_path / "tutorial.md").read_text()
    assert page == (ROOT / "docs/tutorial.md").read_text() and "converged=False" not in page
    assert (tmp_path / "comparing.md").read_text() == (ROOT / "docs/comparing.md").read_text()
    made, kept = (sorted(at.glob("pictures/*")) for at in (tmp_path, ROOT / "docs"))
    assert [path.name for path in made] == [path.name for path in kept]


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples_run(block, capsys):
    exec(block, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", block)


@pytest.mark.parametrize("block", blocks("yaml"))
def test_yaml_examples_are_valid(mresume, block):
    Path("example.yaml").write_text(block)
    Path("flowers.csv").write_text("a,collector,species\n" + "1,ann,x\n2,bob,y\n" * 5)
    ran = mresume("run example.yaml --dry-run")
    assert ran.code == 0, ran.err


def test_sweep_examples_are_valid(mresume):
    text = "\n".join([experiments.sweep.help, *(page.read_text() for page in PAGES)])
    examples = re.findall(r"(?m)^ *mresume (sweep (?:xor|iris).*)", text)
    assert len(examples) > 5
    Path("examples").symlink_to(ROOT / "examples")
    for example in examples:
        assert mresume("", *shlex.split(example, comments=True), "--dry-run").code == 0, example
