"""The Python reference, from the docstrings and fields of the public names."""

import inspect
import re
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

import mresume_cli
from mresume_cli.engine.settings import Settings

_INTRODUCTION = """<!-- Made from the docstrings by `make docs`. -->

# Python reference

Look up any public function or class here, with its parameters and an example. If you are new to the
library, start with [Python](python.md), which also says what may be given as a spike train. Times
are in ms. The examples assume `import numpy as np` and `from mresume_cli import *`.

A class of settings, such as `ReSuMe` or `Training`, takes only keyword arguments, which are also
[config keys](keys.md). Its objects cannot be changed, but `settings.model_copy(update={...})` gives
a changed copy."""

_HEADING = re.compile(r"(\w[\w ]*)\n-{3,}\n")
_NOT_FOR_CALLERS = {  # the engine's side of settings
    *("constants", "criteria", "metric", "draw", "for_training", "require_psp", "checked"),
    "learn",
    *("data", "needs", "extent", "survey", "draws_target_trains", "natural_duration"),
}


def public_objects() -> Iterator[tuple[str, Any]]:
    """Each public name, followed by the documented methods that no public base class has."""
    objects = {name: getattr(mresume_cli, name) for name in mresume_cli.__all__}
    for name in sorted(objects, key=str.lower):
        public = objects[name]
        yield name, public
        if not inspect.isclass(public):
            continue
        bases = [base for base in public.__mro__[1:] if base in objects.values()]
        for member in vars(public):
            if member.startswith(("_", "model_")) or any(hasattr(b, member) for b in bases):
                continue
            method = getattr(public, member, None)
            is_ours = inspect.isroutine(method) and method.__module__.startswith("mresume_cli")
            if is_ours and method.__doc__ and member not in _NOT_FOR_CALLERS:
                yield f"{name}.{member}", method


def has_fields(public: Any) -> bool:
    return inspect.isclass(public) and issubclass(public, Settings)


def parameters(public: Any) -> list[inspect.Parameter]:
    given = inspect.signature(public).parameters.values()
    return [each.replace(annotation=each.empty) for each in given if each.name != "self"]


def _fields(settings: type[Settings]) -> str:
    rows = ["**Parameters**\n", "| Name | Default | Unit | Meaning |", "| --- " * 4 + "|"]
    for name, field in settings.model_fields.items():
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        if len(choices) == 1:
            continue  # the tag that names the class in a config
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        default = "" if field.is_required() else f"`{field.default!r}`"
        meaning = re.sub(r"\bnull\b", "None", field.description or "")
        if choices:
            meaning += f" One of {', '.join(f'`{c!r}`' for c in choices)}."
        rows.append(f"| `{name}` | {default} | {extra.get('unit', '')} | {meaning} |")
    return "\n".join(rows)


def _entry(text: str) -> str:
    """A list item for a docstring's `name : words`, which may go on in indented lines."""
    first, *rest = text.splitlines()
    names, colon, words = first.partition(" :")
    described = " ".join(line.strip() for line in rest)
    if not colon:
        return f"- {first}: {described}" if rest else f"- {first}"
    words = f"({words.strip()}) {described}" if rest and words else words.strip() or described
    return f"- `{names}`: {words}"


def _paragraphs(docstring: str) -> Iterator[str]:
    for paragraph in docstring.split("\n\n"):
        heading = _HEADING.match(paragraph)
        body = paragraph[heading.end() :] if heading else paragraph
        if heading and heading[1] != "Examples":
            yield f"**{heading[1]}**"
        if body.startswith(">>>"):
            yield f"```pycon\n{body}\n```"
        elif heading and re.search(r"(?m)^\S.* :( |$)|^ ", body):
            yield "\n".join(map(_entry, re.split(r"\n(?=\S)", body)))
        else:
            yield body


def section(name: str, public: Any) -> str:
    paragraphs = list(_paragraphs(inspect.cleandoc(public.__doc__ or "")))
    if has_fields(public):
        examples = [each for each in paragraphs if each.startswith("```pycon")]
        paragraphs = [each for each in paragraphs if each not in examples]
        paragraphs += [_fields(public), *examples]
    else:
        paragraphs.insert(0, f"`{name}{inspect.Signature(parameters(public))}`")
    return "\n\n".join([f"{'###' if '.' in name else '##'} {name}", *paragraphs])


def _anchor(name: str, names: list[str]) -> str:
    """GitHub numbers the later of two headings that differ only in case, as `Run` and `run` do."""
    earlier = [each for each in names[: names.index(name)] if each.lower() == name.lower()]
    return f"{name.lower()}-{len(earlier)}" if earlier else name.lower()


def reference() -> str:
    names = [name for name, _ in public_objects() if "." not in name]
    contents = " · ".join(f"[{name}](#{_anchor(name, names)})" for name in names)
    sections = [section(name, public) for name, public in public_objects()]
    return "\n\n".join([_INTRODUCTION, contents, *sections]) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
