"""What `keys` prints: text for a terminal, or the markdown of the manual's page."""

import re
from collections.abc import Iterator
from textwrap import fill

from mresume_cli.experiment.config_files import bundled_titles
from mresume_cli.experiment.key_reference import choices_of, entry_of
from mresume_cli.experiment.presets import PRESETS
from mresume_cli.experiment.schema import KEYS, SECTIONS, TAGS
from mresume_cli.report.formats import Markup, Table, one_line, to_markdown

_INTRODUCTION = """\
# Config keys

A *key* is one setting of an experiment. You can give any key on this page in a config, or on the
command line after `--set`. To look keys up in a terminal, give `mresume keys` a section or a word.

```sh
mresume run xor --set network.hidden=8   # change one key
mresume keys jitter                      # show the keys that mention a word
```

[Configs and sweeps](configs.md) explains `name`, `title`, `extends`, `sweep` and `variants`, which
are not listed here. `mresume keys > keys.md` writes this page.

In the tables, *For* names the tasks, neuron models or rules that have the key. *Default* is its
value where neither a config nor a preset gives one. *In presets* gives its value in each preset.

A [preset](configs.md#presets) is a bundled set of values, from which a task on data or with target
trains starts. Its times and some of its sizes are then fitted to the data, so add `--dry-run` to a
command to see the values that it would use. These are the presets:
"""
_ABOUT_PRESETS = (
    "A task on data, or with target trains, starts from a preset in place of the default. The "
    "preset's times and sizes are fitted to the data; run --dry-run shows the result."
)


def _by_section(keys: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each section with its keys. The top level comes first, as the section with no name."""
    for section in ("", *SECTIONS):
        if own := [key for key in keys if key.rpartition(".")[0] == section]:
            yield section, own


def _is_tag(key: str) -> bool:
    section, _, name = key.rpartition(".")
    return TAGS.get(section) == name


def _markdown_table(section: str, keys: list[str]) -> str:
    rows = []
    for entry in map(entry_of, keys):
        row = {"Key": f"`{entry.key}`"}
        if section in TAGS:
            row["For"] = ", ".join(entry.owners)
        row |= {"Meaning": entry.meaning, "Unit": entry.unit, "Symbol": entry.symbol}
        rows.append(row | {"Default": entry.default, "In presets": entry.in_presets})
    cells = [[Markup(one_line(c).replace("|", r"\|")) for c in row.values()] for row in rows]
    table = to_markdown(Table(list(rows[0]), cells))
    return re.sub(r"-{4,}", "---", re.sub(r" {2,}", " ", table))


def as_markdown(keys: list[str]) -> str:
    parts = []
    if len(keys) == len(KEYS):
        titles = bundled_titles()
        parts += [_INTRODUCTION, *(f"- `{name}`: {titles[name]}" for name in sorted(PRESETS)), ""]
    for section, own in _by_section(keys):
        parts.append(f"## `{section}`\n" if section else "## Top level\n")
        for tag in filter(_is_tag, own):
            parts.append(f"`{tag}` is one of these, the first by default:\n")
            parts += [*(f"- `{name}`: {about}" for name, about in choices_of(section).items()), ""]
        if section and section not in TAGS:
            parts.append((SECTIONS[section][""].__doc__ or "").split("\n")[0] + "\n")
        if others := [key for key in own if not _is_tag(key)]:
            parts.append(_markdown_table(section, others))
    return "\n".join(parts)


def _paragraphs(key: str) -> Iterator[str]:
    """The heading of a key, and then what stands under it."""
    section = key.rpartition(".")[0]
    if _is_tag(key):
        choices = choices_of(section)
        yield key
        yield from (f"{name}: {about}" for name, about in choices.items())
        yield f"Default: {next(iter(choices))}"
        return
    entry = entry_of(key)
    yield key
    if entry.meaning:
        yield entry.meaning
    if entry.owners and len(entry.owners) < len(SECTIONS[section]):
        yield f"For: {', '.join(entry.owners)}"
    if entry.symbol:
        yield f"Symbol: {entry.symbol}"
    if entry.unit:
        yield f"Unit: {entry.unit}"
    yield f"Default: {entry.default}"
    if entry.in_presets:
        yield f"In presets: {entry.in_presets}"


def as_text(keys: list[str], width: int) -> str:
    def wrapped(text: str, indent: str) -> str:
        plain = text.replace("`", "")
        return fill(
            plain, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
        )

    blocks = []
    for _, own in _by_section(keys):
        for key in sorted(own, key=lambda key: not _is_tag(key)):
            heading, *rest = _paragraphs(key)
            blocks.append("\n".join([wrapped(heading, ""), *(wrapped(t, "    ") for t in rest)]))
    if any(entry_of(key).in_presets for key in keys if not _is_tag(key)):
        blocks.append(fill(_ABOUT_PRESETS, width))
    return "\n\n".join(blocks) + "\n"
