"""The rows of a config: the keys that each one states, and the settings that it gets."""

import hashlib
import json
import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from mresume_cli.errors import InputError
from mresume_cli.experiment import same_network
from mresume_cli.experiment.earlier_defaults import kept_by_folder
from mresume_cli.experiment.extending import Draft
from mresume_cli.experiment.fixed_targets import with_implied_targets
from mresume_cli.experiment.resolving import Resolved, Resolver
from mresume_cli.experiment.schema import CHOICES, DATA_PATHS, TAGS, TEXT_KEYS, Config, flat_values
from mresume_cli.experiment.sweep import VARIANT, Link, Sweep
from mresume_cli.experiment.validation import warn_of_unused_keys
from mresume_cli.experiment.values import Values, choice_in, overlay, without_rule
from mresume_cli.experiment.yaml_nodes import Layer

logger = logging.getLogger("mresume")

MAX_PROBLEMS_SHOWN = 25


class Point(NamedTuple):
    """One row."""

    swept: dict[str, Any]
    config: Config
    seed: int  # of its trials: `config.seed`, unless rows have their own


class Provenance(NamedTuple):
    """Where the values of one row came from."""

    preset: str | None
    layers: dict[str, Layer]  # a key that is not here has the default of its field
    varied: list[str]  # the keys that its variant and the sweep give it


def deciding_values(config: Config) -> dict[str, Any]:
    """The values that decide the results of a row's trials.

    Data count by their content and not their path. `trials` is left out, as more trials only extend
    a row.
    """
    values = flat_values(config) | {"trials": None}
    if digest := config.task.data_digest():
        values |= {key: digest for key in DATA_PATHS if values.get(key)}
    return values


def _row_seed(config: Config, varied: Iterable[str]) -> int:
    """The seed of a row: the config's, or one derived from that and the row's varied values.

    The values are hashed once they are checked, so that 1 and 1.0 give the same seed. Neither their
    order nor the row's place counts.
    """
    keys = sorted(set(varied) - {"trials", "traces", "seed", "row_seeds", "same_network"})
    if config.row_seeds == "shared" or not keys:
        return config.seed
    values = deciding_values(config)
    text = json.dumps([config.seed, {key: values.get(key) for key in keys}])
    # 48 bits, which every reader of JSON keeps exactly.
    return int(hashlib.sha256(text.encode()).hexdigest()[:12], 16)


def _follow_links(values: Values, links: dict[str, Link], resolver: Resolver) -> Values:
    values = dict(values)
    for key, link in links.items():
        if link.leader in links and list(links).index(link.leader) >= list(links).index(key):
            raise InputError(f"{link.origin}: {key}: follows {link.leader}, which must come first")
        if link.leader in values:
            value = values[link.leader].plain()
        elif resolved := resolver.resolve(values, []):
            value = flat_values(resolved.config).get(link.leader)
        else:
            continue  # the row has other problems, which will be reported
        value = value[0] if isinstance(value, list) and len(value) == 1 else value
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise InputError(f"{link.origin}: {key}: follows {link.leader}, which is not a number")
        values[key] = link.follow(value)
    return values


def _own_keys(values: Values, all_changes: list[Values]) -> Values:
    """A row's values, without the keys that belong only to another row's rule, model or task."""
    for section, choices in CHOICES.items():
        tag = f"{section}.{TAGS[section]}"
        names = {choice_in(each, section) for each in all_changes if tag in each} & choices.keys()
        if own := choices.get(choice_in(values, section)):
            foreign = {field for name in names for field in choices[name].model_fields}
            dropped = {f"{section}.{field}" for field in foreign - own.model_fields.keys()}
            values = {key: node for key, node in values.items() if key not in dropped}
    return values


def _over_model(model: Values, stated: Values) -> Values:
    """The stated values with a saved model's laid over them, and the user's over those.

    If the user chose another rule, the values for the model's rule are left out.
    """
    users = {key: node for key, node in stated.items() if node.layer == "user"}
    if choice_in(model | users, "learning") != choice_in(model, "learning"):
        model = without_rule(model)
    return overlay(overlay(stated, model), users)


def _stated_rows(draft: Draft, model: Values) -> Iterator[Values]:
    sweep, all_changes = draft.sweep, draft.sweep.all_changes()
    for variant, swept, _ in sweep.points():
        changes = sweep.changes_of(variant)
        values = overlay(overlay(draft.values, changes), swept)
        stated = _own_keys(values, all_changes) | changes | swept
        yield _over_model(model, stated) if model else stated


def _shown(sweep: Sweep, variant: str | None, resolved: Resolved) -> dict[str, Any]:
    """The cells that tell a row from the others. `trials` has a column in every table."""
    cells: dict[str, Any] = {} if variant is None else {VARIANT: variant}
    keys = [key for key in sweep.keys if key != "trials"]
    return cells | {key: resolved.values[key].plain(key in TEXT_KEYS) for key in keys}


def resolve_rows(
    draft: Draft,
    resolver: Resolver,
    model: Values,
    stored: Sequence[dict[str, Any]],
    problems: list[str],
) -> Iterator[tuple[Point, Provenance]]:
    """Resolve and check every row. A faulty one is left out, and adds to `problems`.

    `model` holds a saved model's values, and `stored` those of each row of an older run folder.
    """
    sweep = draft.sweep
    varied_anywhere = {*sweep.links, *(key for each in sweep.all_changes() for key in each)}
    rows = with_implied_targets(list(_stated_rows(draft, model)), resolver)
    earlier: list[Config] = []

    def resolve(values: Values, found: list[str]) -> Resolved | None:
        return resolver.resolve(_follow_links(values, sweep.links, resolver), found)

    for row, (stated, (variant, swept, labels)) in enumerate(
        zip(rows, sweep.points(), strict=True)
    ):
        varied = list(dict.fromkeys([*sweep.changes_of(variant), *swept, *sweep.links]))
        shares = earlier and "same_network" in stated and stated["same_network"].value is True
        if shares:
            stated = same_network.shared_network(earlier, stated, varied_anywhere) | stated
        found: list[str] = []
        resolved = resolve(stated, found)
        if resolved and row < len(stored):
            kept = kept_by_folder(stored[row], resolved, draft, varied)
            resolved = resolve(stated | kept, found) if kept else resolved
        if shares and any("window" in problem for problem in found):
            found.append(same_network.ADVICE)
        if resolved and resolved.config.same_network and resolved.config.candidates():
            found.append(same_network.NOT_WITH_A_CHOICE)
        problems += [problem for problem in dict.fromkeys(found) if problem not in problems]
        if len(problems) > MAX_PROBLEMS_SHOWN:
            return
        if not resolved:
            continue
        config = resolved.config
        earlier.append(config)
        warn_of_unused_keys(resolved.values, config)
        if row == 1 and config.same_network and config.row_seeds == "own":
            logger.warning(
                "same_network: each row has a seed of its own, and so draws other weights; "
                "add row_seeds=shared."
            )
        point = Point(_shown(sweep, variant, resolved) | labels, config, _row_seed(config, varied))
        layers = {key: node.layer for key, node in resolved.values.items()}
        if "network.duration" in layers and resolved.values["network.duration"].value is None:
            layers["network.duration"] = "fitted"
        yield point, Provenance(resolved.preset, layers, varied)
