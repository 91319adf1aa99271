"""A config with all that it `extends`."""

from dataclasses import dataclass, field
from pathlib import Path

from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import bundled_name, find_config, line_of_text, read_yaml
from mresume_cli.experiment.presets import PRESETS, selecting_values
from mresume_cli.experiment.schema import FILE_KEYS
from mresume_cli.experiment.sweep import Sweep, parse_sweep, parse_variants
from mresume_cli.experiment.values import Values, flatten, overlay
from mresume_cli.experiment.yaml_nodes import Node

MAX_EXTENDS = 20


@dataclass
class Draft:
    """What a file says, with whatever it extends beneath it, before any value is checked."""

    name: str = ""
    title: str = ""
    values: Values = field(default_factory=dict)
    sweep: Sweep = field(default_factory=Sweep)
    bundled: str | None = None  # the bundled config that it is, or the nearest that it extends

    def set(self, changes: Values) -> None:
        self.values = overlay(self.values, changes)
        self.sweep.fix(changes)


def _parent(path: Path, extends: Node, chain: tuple[Path, ...], problems: list[str]) -> Draft:
    try:
        parent = find_config(extends.text, path.parent, asking=path)
    except InputError as error:
        raise InputError(f"{extends.origin}: extends: {error}") from None
    if any(parent.samefile(earlier) for earlier in chain):
        circle = " -> ".join(each.name for each in (*chain, parent))
        problems.append(f"{extends.origin}: extends: the config extends itself ({circle})")
        return Draft()
    if len(chain) > MAX_EXTENDS:
        raise InputError(f"{extends.origin}: extends: over the limit of {MAX_EXTENDS} files deep")
    return read_config(parent, problems, chain)


def read_config(path: Path, problems: list[str], chain: tuple[Path, ...] = ()) -> Draft:
    keys = read_yaml(path, problems)
    about = {key: keys.pop(key) for key in FILE_KEYS if key in keys}
    bundled = bundled_name(path)
    if bundled in PRESETS:  # its values would hide those of the preset that the data choose
        title = line_of_text(about, "title", problems)
        return Draft(path.stem, title, selecting_values(bundled), bundled=bundled)

    draft = Draft()
    if line_of_text(about, "extends", problems):
        draft = _parent(path, about["extends"], (*chain, path), problems)
    draft.name = line_of_text(about, "name", problems) or path.stem
    draft.title = line_of_text(about, "title", problems)
    draft.bundled = bundled or draft.bundled
    draft.set(flatten(keys, problems))
    if "sweep" in about:
        sweep = parse_sweep(about["sweep"], problems)
        draft.sweep.axes, draft.sweep.links = sweep.axes, sweep.links
    if "variants" in about:
        draft.sweep.variants = parse_variants(about["variants"], problems)
    return draft
