"""Logistic regression as a careful user would run it, for `own_data.py`.

Its penalty is chosen by cross-validation within each split's training part. On a recording, so are
the number of time bins in which spikes are counted, and how those counts are scaled.
"""

from collections.abc import Iterator

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, StratifiedKFold
from sklearn.preprocessing import StandardScaler

from mresume_cli.data.spikes.reading import Events
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.schema import Config
from mresume_cli.tasks.labelled_spikes import LabelledSpikes
from mresume_cli.tasks.parts.classification import number_classes
from mresume_cli.tasks.parts.features import FeatureTask

BINS = (1, 2, 4, 8, 16)
INVERSE_PENALTIES = (0.001, 0.01, 0.1, 1, 10, 100)
FOLDS = 3
LARGE = 100_000  # values to learn from, beyond which the weak penalties are slow to fit


def binned(patterns: list[Events], neurons: int, edges: np.ndarray) -> np.ndarray:
    """Each pattern's counts, for each neuron and each bin. `edges` are those between the bins."""
    bins = len(edges) + 1
    places = (each.neurons * bins + np.searchsorted(edges, each.times) for each in patterns)
    return np.array([np.bincount(each, minlength=neurons * bins) for each in places], np.float32)


def standardised(features: np.ndarray, train: np.ndarray) -> np.ndarray:
    return StandardScaler().fit(features[train]).transform(features)


def compressed(features: np.ndarray, train: np.ndarray) -> np.ndarray:
    """The samples, centred, and turned so that they need no more features than samples to train on.

    The penalty does not depend on direction or offset, so this changes only how long a fit takes.
    """
    centred = features - features[train].mean(axis=0)
    if features.shape[1] <= len(train):
        return centred
    products = centred @ centred[train].T
    variances, directions = np.linalg.eigh(products[train].astype(float))
    kept = variances > 1e-6 * variances.max()
    return (products @ (directions[:, kept] / np.sqrt(variances[kept]))).astype(np.float32)


def codings(task: FeatureTask | LabelledSpikes, train: np.ndarray) -> Iterator[np.ndarray]:
    """The features of all samples, in each of the forms to choose from."""
    if isinstance(task, FeatureTask):
        yield standardised(task.table().values, train)
        return
    patterns = task.data().inputs
    first, last = np.quantile(np.concatenate([patterns[n].times for n in train]), [0.005, 0.995])
    for bins in BINS:
        counts = binned(patterns, task.sizes()[0], np.linspace(first, last, bins + 1)[1:-1])
        yield compressed(standardised(counts, train), train)
        yield compressed(np.sqrt(counts), train)  # which evens out the variance of Poisson counts


def best_penalty(features: np.ndarray, labels: np.ndarray, folds: list) -> tuple[float, float]:
    """The best accuracy, and its C. On large data, the search ends when the accuracy falls."""
    models = [LogisticRegression(max_iter=1000, warm_start=True) for _ in folds]
    best_score, best = -1.0, INVERSE_PENALTIES[0]
    for inverse_penalty in INVERSE_PENALTIES:
        score = 0.0
        for model, (learnt, judged) in zip(models, folds, strict=True):
            model.set_params(C=inverse_penalty).fit(features[learnt], labels[learnt])
            score += model.score(features[judged], labels[judged]) / len(folds)
        if score < best_score and features.size > LARGE:
            break
        if score > best_score:
            best_score, best = score, inverse_penalty
    return best_score, best


def held_out_accuracy(config: Config, trial: int) -> float:
    """In percent, on the split of that trial."""
    task = config.task
    assert isinstance(task, FeatureTask | LabelledSpikes)
    names = task.table().labels if isinstance(task, FeatureTask) else task.labels()
    _, labels = number_classes(names)
    train, test = task.split(labels, Streams(config.seed, trial))
    groups = task.groups_of(train)
    if groups is None:
        folding = StratifiedKFold(FOLDS, shuffle=True, random_state=trial)
    else:
        folding = GroupKFold(min(FOLDS, len(set(groups))))
    folds = list(folding.split(train, labels[train], groups))

    best_score = -1.0
    for features in codings(task, train):
        score, inverse_penalty = best_penalty(features[train], labels[train], folds)
        if score > best_score:
            best_score, best_features = score, features
            model = LogisticRegression(C=inverse_penalty, max_iter=1000)
    model.fit(best_features[train], labels[train])
    return 100 * model.score(best_features[test], labels[test])
