"""The file from which an interrupted training goes on."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any

from mresume_cli.engine.training.state import Layout, TrainingState
from mresume_cli.models.plain_data import NotPlain, Packed, read_packed
from mresume_cli.models.rule_state import RuleState, set_attributes
from mresume_cli.runner.storage import write_atomically, writing
from mresume_cli.trials.choosing import Candidate
from mresume_cli.trials.tracing import Tracer

logger = logging.getLogger("mresume")

CHECKPOINT_FORMAT = "mresume checkpoint", 1
# Seconds between checkpoints: so many times what the last one took, within these bounds.
_TIMES_THE_COST, _SHORTEST_INTERVAL, _LONGEST_INTERVAL = 100, 2.0, 8.0


class Checkpoint:
    """The file of a training's saved state.

    It is named after all that decides the training, so no other training reads or replaces it.

    Besides its format it holds one of these: `state`, while training goes on; `finished`, until
    all the files of the folder are written; `unsaved`, the reason why there is no state.

    With `task.generalise` it also holds the `scores` of the candidates that have been trained. A
    `state` is then that of the next candidate or, after the last, of the network that was chosen.
    """

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / f".checkpoint-{fingerprint}.npz"
        self.holds_work = False  # whether the file is known to save any training

    def others(self, prefix: str = "") -> list["Checkpoint"]:
        """The folder's other checkpoints, if their fingerprints begin with `prefix`."""
        paths = sorted(set(self.path.parent.glob(f".checkpoint-{prefix}*.npz")) - {self.path})
        return [Checkpoint(path.parent, path.stem.removeprefix(".checkpoint-")) for path in paths]

    @cached_property
    def saved(self) -> dict[str, Any]:
        """The file's content when it was first asked for; empty if it was missing or damaged."""
        if not self.path.is_file():
            return {}
        try:
            content: dict[str, Any] = read_packed(self.path)
            if content["format"] != CHECKPOINT_FORMAT:
                raise ValueError("it has another format")
        except Exception as error:  # damage takes many forms in zipfile, NumPy and json
            self.warn_of_damage(error)
            return {}
        self.holds_work = "unsaved" not in content
        return content

    @cached_property
    def scores(self) -> list[tuple[Any, ...]]:
        return list(self.saved.get("scores", []))

    def add_score(self, score: tuple[Any, ...]) -> None:
        """It takes the place of that candidate's state."""
        self.scores.append(score)
        self.write(self.pack())

    def warn_of_damage(self, error: Exception) -> None:
        self.holds_work = False
        cause = "it is not an npz file" if "pickle" in str(error) else error
        logger.warning(f"{self.path}: cannot be used ({cause}), so training starts again.")

    def pack(self, **content: Any) -> Packed:
        return Packed({"format": CHECKPOINT_FORMAT, "scores": self.scores, **content})

    def write(self, content: Packed, is_work: bool = True) -> None:
        write_atomically(self.path, content.to_bytes())
        self.holds_work = is_work

    def remove(self) -> None:
        with writing(self.path):
            self.path.unlink(missing_ok=True)


class Keeper:
    """Its `at_pause` puts a saved state back at a training's first pause, and saves at later ones.

    Training waits only while the state is copied. A thread writes the copy.
    """

    def __init__(
        self,
        checkpoint: Checkpoint,
        tracer: Tracer | Candidate,
        on_resuming: Callable[[int], None],
    ) -> None:
        self._checkpoint, self._tracer, self._on_resuming = checkpoint, tracer, on_resuming
        self._rule: RuleState | None = None
        self._last_saved: float | None = None  # by the clock; None before the first pause
        self._interval, self._can_save = _SHORTEST_INTERVAL, True
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def at_pause(self, state: TrainingState) -> None:
        if self._last_saved is None:
            self._begin(state)
            self._last_saved = time.monotonic()
        elif self._can_save and time.monotonic() - self._last_saved >= self._interval:
            self._last_saved = time.monotonic()
            self._save(state, self._last_saved)
        elif self._writing and self._writing.done():
            self._finish_writing()  # a full disk stops the training now

    def close(self) -> None:
        """Wait for the last checkpoint to be written."""
        self._thread.shutdown()

    def _begin(self, state: TrainingState) -> None:
        if state.rule_in_numpy:
            shared = [state.arrays["weights"], *state.generators.values()]
            self._rule = RuleState(state.rule_in_numpy, shared)
        saved = self._checkpoint.saved
        if "unsaved" in saved:
            logger.warning(f"Training starts again: {saved['unsaved']}.")
        elif "state" in saved:
            self._restore(state, saved.pop("state"))

    def _restore(self, state: TrainingState, saved: dict[str, Any]) -> None:
        """Put a saved state back. If any part of it is damaged, none is used."""
        try:
            arrays = state.fitted(saved["arrays"], Layout(*saved["layout"]))
            bits = {name: saved["generators"][name].bit_generator for name in state.generators}
            attributes = dict(saved["rule"])
            self._tracer.restore(saved["trace"])
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            self._checkpoint.warn_of_damage(error)
            return
        for name, array in state.arrays.items():
            array[...] = arrays[name]
        for name, generator in state.generators.items():
            generator.bit_generator.state = bits[name].state
        if state.rule_in_numpy:
            set_attributes(state.rule_in_numpy, attributes)
        logger.info(f"Going on from the checkpoint, after {state.iterations:,} iterations.")
        self._on_resuming(state.iterations)

    def _save(self, state: TrainingState, began: float) -> None:
        self._finish_writing()
        try:
            attributes = self._rule.to_save() if self._rule else {}
        except NotPlain as error:
            rule = type(state.rule_in_numpy).__name__
            self._give_up(f"the state of {rule} cannot be saved, as {error}")
            return
        content = self._checkpoint.pack(
            state={
                "arrays": state.arrays,
                "layout": tuple(state.layout),
                "generators": state.generators,
                "rule": attributes,
                "trace": self._tracer.state(),
            }
        )
        self._writing = self._thread.submit(self._write, content, began)

    def _write(self, content: Packed, began: float) -> None:
        self._checkpoint.write(content)
        interval = _TIMES_THE_COST * (time.monotonic() - began)
        self._interval = min(max(interval, _SHORTEST_INTERVAL), _LONGEST_INTERVAL)

    def _finish_writing(self) -> None:
        written, self._writing = self._writing, None
        if written:
            written.result()

    def _give_up(self, reason: str) -> None:
        self._can_save = False
        if self._checkpoint.holds_work:
            logger.warning(f"There will be no further checkpoint: {reason}.")
        else:
            logger.warning(f"If training is interrupted, it will start again: {reason}.")
            self._checkpoint.write(self._checkpoint.pack(unsaved=reason), is_work=False)
