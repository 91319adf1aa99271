"""The candidates of `task.generalise` in `train`: with a progress bar, and with checkpoints."""

import logging
from contextlib import ExitStack, closing

from mresume_cli.models.checkpoint import Checkpoint, Keeper
from mresume_cli.runner.progress import IterationBar
from mresume_cli.trials.choosing import Candidate, Score

logger = logging.getLogger("mresume")


def _score(candidate: Candidate, title: str, checkpoint: Checkpoint | None) -> Score:
    with ExitStack() as stack:
        limit, at_pause = candidate.settings.training.max_iterations, None
        bar = stack.enter_context(IterationBar(title, limit))
        if checkpoint:
            keeper = Keeper(checkpoint, candidate, bar.skip_to)
            at_pause = stack.enter_context(closing(keeper)).at_pause
        return candidate.score(bar.tick, at_pause)


def score_candidates(checkpoint: Checkpoint | None, candidates: list[Candidate]) -> list[Score]:
    """Those whose scores are in the `checkpoint` are not trained again."""
    logger.info(f"Trying {len(candidates)} networks on a part of the training patterns.")
    scores = [Score(*saved) for saved in checkpoint.scores] if checkpoint else []
    if scores:
        logger.info(f"The checkpoint has the scores of {len(scores)} of them.")
    for candidate in candidates[len(scores) :]:
        title = f"network {len(scores) + 1} of {len(candidates)}"
        scores.append(_score(candidate, title, checkpoint))
        if checkpoint:
            checkpoint.add_score(tuple(scores[-1]))
    return scores
