"""What `list` prints: the bundled configs, grouped by what a user may want. It needs no engine."""

from collections.abc import Iterator
from textwrap import fill

from mresume_cli.experiment.config_files import bundled_titles

_FOR_DATA = ("table", "spikes", "spike_targets")

# In the order of the list. A folder that is not here gets a group under its own name.
_HEADINGS = {
    "paper": "The paper's tables and figures (mresume run NAME, or mresume reproduce for all)",
    "single": "Experiments to start from (mresume sweep NAME --vary KEY=V1,V2)",
    "data": "Your own data (mresume train FILE chooses among these by itself)",
    "timing": "Learning precise spike trains",
    "claims": "The paper's claims that have no table",
    "tuned": "The paper's tasks with tuned settings",
    "closest": "The paper's tables with the departures that come closest to them",
    "readings": "Other readings of the paper's text",
    "presets": "Further presets, which learning.rule and training.margin choose for your data",
}
_BY_NAME_ALONE = ("closest", "readings", "presets")


def _group_of(name: str, title: str) -> str:
    if "/" in name:
        return name.partition("/")[0]
    if name in _FOR_DATA:
        return "data"
    if name.startswith(tuple(f"{preset}_" for preset in _FOR_DATA)):
        return "presets"
    return "paper" if title.startswith(("Table ", "Figure ")) else "single"


def _lines(group: str, titles: dict[str, str], width: int) -> Iterator[str]:
    yield fill(_HEADINGS.get(group, group), width)
    if group in _BY_NAME_ALONE:
        yield fill("  ".join(titles), width, initial_indent="  ", subsequent_indent="  ")
        return
    names = list(titles)
    if group == "paper":
        names.sort(key=lambda name: (titles[name].startswith("Figure"), titles[name]))
    column = max(map(len, names)) + 2
    for name in names:
        start = f"  {name:{column}}"
        yield fill(titles[name], width, initial_indent=start, subsequent_indent=" " * len(start))


def config_list(width: int) -> str:
    groups: dict[str, dict[str, str]] = {group: {} for group in _HEADINGS}
    for name, title in bundled_titles().items():
        groups.setdefault(_group_of(name, title), {})[name] = title.replace("`", "") or name
    parts = ["\n".join(_lines(group, titles, width)) for group, titles in groups.items() if titles]
    return "\n\n".join(parts) + "\n"
