"""Finding and parsing config files. It knows no key, so `mresume list` needs no engine."""

import logging
import os
from difflib import get_close_matches
from pathlib import Path

from mresume_cli.data.files import read_text
from mresume_cli.errors import InputError
from mresume_cli.experiment.yaml_nodes import Node, parse_yaml

logger = logging.getLogger("mresume")

MAX_CONFIG_BYTES = 2**20

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the configs inside the package; a checkout has them beside it.
BUNDLED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def bundled_configs() -> dict[str, Path]:
    paths = sorted(BUNDLED.rglob("*.yaml"), key=lambda path: (path.parent.parts, path.name))
    return {path.relative_to(BUNDLED).with_suffix("").as_posix(): path for path in paths}


def bundled_name(path: Path) -> str | None:
    """The name of the config at `path`, if it is a bundled one."""
    file = path.resolve()
    if file.suffix != ".yaml" or not file.is_relative_to(BUNDLED.resolve()):
        return None
    return file.relative_to(BUNDLED.resolve()).with_suffix("").as_posix()


def find_config(reference: str, folder: Path = Path(), asking: Path | None = None) -> Path:
    """A file relative to `folder`, or else a bundled config."""
    bundled = bundled_configs()
    exact = folder / os.path.expanduser(reference)
    if os.path.exists(exact) and not os.path.isdir(exact):
        return exact
    # A user's xor.yaml may well say `extends: xor`, and mean the bundled one.
    local = Path(f"{exact}.yaml")
    if asking and os.path.isfile(local) and not (reference in bundled and local.samefile(asking)):
        return local
    name = reference.removeprefix("configs/").removesuffix(".yaml")
    if name in bundled:
        if name != reference:
            logger.warning(f"There is no file {exact}; using the bundled config {name}.")
        return bundled[name]
    if os.path.isfile(local):
        return local
    nearest = get_close_matches(name, bundled, 1)
    hint = f"did you mean {nearest[0]}?" if nearest else "see `mresume list`"
    raise InputError(f"{reference}: no such file or bundled config; {hint}")


def read_yaml(path: Path, problems: list[str]) -> dict[str, Node]:
    root = parse_yaml(read_text(path, limit=MAX_CONFIG_BYTES), str(path), problems, path.parent)
    if not isinstance(root.value, dict):
        raise InputError(f"{path}: expected `key: value` lines, such as `extends: xor`")
    if bundled_name(path):
        root = root.in_layer("bundled")
    # A key that starts with x- is a place for YAML anchors.
    return {key: node for key, node in root.value.items() if not key.startswith("x-")}


def line_of_text(keys: dict[str, Node], key: str, problems: list[str]) -> str:
    node = keys.get(key)
    if node and isinstance(node.value, list | dict):
        problems.append(f"{node.origin}: {key}: expected one line of text")
        return ""
    return " ".join(node.text.splitlines()) if node and node.value is not None else ""


def bundled_titles() -> dict[str, str]:
    configs = bundled_configs().items()
    return {name: line_of_text(read_yaml(path, []), "title", []) for name, path in configs}
