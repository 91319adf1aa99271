"""The names that people and programs give to columns and to units of time."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

LABEL_NAMES = ("label", "class", "target", "species", "category")
MS_PER = {"ms": 1.0, "s": 1000.0, "us": 0.001}

_LONGEST = 500  # characters of a remark that are read
_UNITS = {
    "ms": "ms|msecs?|m(illi)?seconds?|millis",
    "s": "s|secs?|seconds?",
    "us": "[u\u03bc](s|secs?|seconds?)|microseconds?",
    "samples": "samples?|steps?|frames?|ticks?|bins?",
}
_OTHER_UNITS = "min|minutes?|h|hours?|ns|nanoseconds?"
_OTHER_QUANTITIES = (
    r"(?i)((sim\w*|run|wall|total|cpu|reaction|response|rise|decay|start|stop"
    r"|end|onset|stim\w*|dead|elapsed|refractory)[ _]?time|time[ _]?(step|const|res|limit)"
    r"|\b(duration|length|(firing|sampling|spike) rate|interval|period|width|delay|latency)"
    r"(?=s? *(in\b|[(\[])))[^,;]*"
)
_STATEMENT = re.compile(
    r"(?i)(?:times?(?: ?stamps?)?|\bt(?![a-z])|(?<![a-z])units?)"  # the subject,
    r"(?: *[/_:=](?:in_)?| (?:is|are)|[^,;]*?(?:\bin |[(\[])"  # a link, near or far,
    r"|.*?(?:[,;]|\b(?:and|line|row|neuron) )(?: |all|given|measured)*+(?:in |[(\[]))"
    rf" *({'|'.join([*_UNITS.values(), _OTHER_UNITS])})\b"  # and a unit
    r"(?!\)?(?:/| *[:=]| per m?s|( of)? *\d))"  # that has no value
)
_OF_SPIKE_TIMES = re.compile(
    r"(?i)spike[ _]?time|(^|[#,;:.]|\b(all|the|event))\W*(time ?stamps?|times?|t|units?)"
    r"([ _](units?|is|are|given|measured))*( in |[ _]?[/_:=(\[])"
)
_OF_A_TRIAL = re.compile(r"(?i)onset|offset|start|begin|stop|end|duration|time|\bt(?![a-z])")
_NUMBERED = "s?(ids?|idx|ind|index|indices|n|no|nr|num|number|name)?"
_OF_TIME = f"(times?)?(in)?({'|'.join(_UNITS.values())})?"
# For each role, its names without spaces or case, the likeliest first.
_ROLES = {
    "pattern": [
        f"({name}){_NUMBERED}"
        for name in (
            "pattern",
            "trial",
            "sample",
            "sweep|epoch|segment|(stimulus)?presentation|rep(eat|etition)?",
        )
    ],
    "neuron": [
        *(
            f"(spike)?({name}){_NUMBERED}"
            for name in ("neuron|sender|gid|node", "unit|cluster|cell")
        ),
        "i",
        f"(ch|chan|channel|electrode){_NUMBERED}",
        "ids?",
    ],
    "label": [
        *LABEL_NAMES,
        "(label|class|category|stim|stimulus|cond|condition)(s|id|name|type|label|class)?",
        "trialtype|odou?r|orientation|direction",
    ],
    "input": ["input", "file", "path", "file(name|path)"],
    # What a trial's or a neuron's number may be counted within.
    "pattern group": [f"(session|block|run|day|subject|animal|mouse|rat|recording){_NUMBERED}"],
    "neuron group": [
        f"(ch|chan|channel|electrode|tetrode|tt|shank|probe|pop|population){_NUMBERED}"
    ],
    "measurement": [".*(amp|amplitude|width|snr|peak|energy|weight|phase|isi)s?([mu]v|um)?"],
    "onset": [f".*(onset|start|begin|stimon)s?{_OF_TIME}"],
    "end": [
        f"(trial|stim|stimulus|t|time)?({n}){_OF_TIME}" for n in ("stop|end|offset", "duration")
    ],
    "count": ["(spike|spk)?counts?|(n|num)(spikes|spk)"],
    # What a spike sorter or its curator thinks of a unit.
    "quality": ["(cluster|unit|phy|sorting)?(quality|group)|(cluster|unit|phy)label", "kslabel"],
    "voltage": ["(v|vm|u|voltage|potential|membranepotential)(mv)?"],
    "id": ["|id|idx|index|row(id|names?|number)?|no|nr|unnamed[0-9]*|level0"],
}
_TIME = re.compile(
    r"((spike|spk|event|firing|rel|relative|aligned) ?)*(time ?stamps?|times?|ts|t)( |$)"
    r"|(spike ?)?(?=(samples?|frames?)( index| idx)?$)"
    r"|spikes?( |$)(?=(in )?(m?s|us|sec)$|$)"
)


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """`SpikeTime_(ms)` as `spike time ms`."""
    spaced = re.sub(r"(?<=[a-z]{2}|In)(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def unit_named(word: str) -> str | None:
    return next((u for u, names in _UNITS.items() if re.fullmatch(names, word.casefold())), None)


def unit_of(name: str) -> str | None:
    """The unit that a column of times states, or `?` if its name says something else."""
    words = words_of(name)
    start = _TIME.match(words)
    rest = words[start.end() if start else 0 :].split()
    if units := [n for n, word in enumerate(rest) if unit_named(word)]:
        scaled = ["", *rest][units[-1]].isdecimal()  # as in `0.1 ms`
        return "?" if scaled else unit_named(rest[units[-1]])
    odd_unit = re.search(rf"[(\[/]|\b({_OTHER_UNITS})$", f"{name} {words}")
    return "?" if rest and (start or odd_unit) else None


def without_trial_words(name: str) -> str:
    """`onset_time (s)` as `(s)`, so that `unit_of` finds the unit of a trial's column."""
    return _OF_A_TRIAL.sub(" ", name)


@lru_cache(maxsize=4096)
def _rank(name: str, role: str) -> int | None:
    words = words_of(name)
    if role == "time":
        if not _TIME.match(words) or words in ("time offset", "time unit", "time units"):
            return None
        return 2 if words.startswith("sample") else int(unit_of(name) == "?")
    bare = words_of(re.sub(r"(?<=\w) *[(\[].*", "", name)).replace(" ", "")
    return next((n for n, form in enumerate(_ROLES[role]) if re.fullmatch(form, bare)), None)


def named(role: str, names: list[str]) -> list[int]:
    """The columns whose names suggest `role`, the likeliest first."""
    ranks = {n: rank for n, name in enumerate(names) if (rank := _rank(name, role)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def names_events(names: list[str]) -> bool:
    return bool(named("neuron", names) and named("time", names))


def unit_in_prose(texts: Sequence[str]) -> str | None:
    """The unit in a remark that states it, as `times in s` does and `run time (s): 2` does not."""
    for text in reversed(texts):
        if stated := _STATEMENT.search(re.sub(_OTHER_QUANTITIES, ";", text[:_LONGEST])):
            return unit_named(stated[1]) or "?"
    return None


def speaks_of_spike_times(texts: Sequence[str]) -> bool:
    """Plainly, in a remark that gives a unit: `time to peak in s` may be about something else."""
    return any(unit_in_prose([t]) and _OF_SPIKE_TIMES.search(t[:_LONGEST]) for t in texts)


def time_comes_first(remarks: list[str]) -> bool | None:
    """By a remark such as `# t (s), i from Brian2`, if one names both columns."""
    for words in (words_of(text[:_LONGEST]).split() for text in reversed(remarks)):
        if names_events(words):
            time, neuron = (min(named(role, words)) for role in ("time", "neuron"))
            if not re.fullmatch(r"one|per|each|every|of|the|all|for|by|\d+", ["", *words][neuron]):
                return time < neuron
    return None


def joined_names(line: str) -> str:
    """`Neuron ID  Time (ms)` with each name as one word."""
    return re.sub(
        r"(?i)(?<=\w) +(?=[(\[])|(?<=[a-z]) (?=ms\b)|(?:(?<=neuron)|(?<=unit)|(?<=trial)) (?=id\b)"
        r"|(?<=spike) (?=time)",
        "_",
        line,
    )


def spelt_alike(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs such as `Yes` and `yes.`, which differ only in case, spacing or punctuation."""
    spellings: dict[str, str] = {}
    for name in sorted(names):
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:!").strip("'\" ")
        first = spellings.setdefault(re.sub(r"(?<=[^\W\d])[\s_-]+(?=\w)", "", plain), name)
        if first != name:
            yield first, name


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts 2 before 10."""
    return [
        (len(part.lstrip("0")) if n % 2 else 0, part)
        for n, part in enumerate(re.split(r"([0-9]+)", text))
    ]
