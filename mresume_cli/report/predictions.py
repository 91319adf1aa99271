"""What `mresume predict` prints."""

from collections import Counter
from typing import Any

from mresume_cli.engine.correlation import timing_scores
from mresume_cli.models.prediction import Predictions
from mresume_cli.report.baseline import little_learned, no_better_than_baselines
from mresume_cli.report.formats import (
    Table,
    correlation_text,
    is_undefined,
    json_rows,
    measure_text,
    percent,
    render,
    to_json,
    to_markdown,
)
from mresume_cli.tasks.parts.precise_timing import TIMING_MEASURES, UNTRAINED


def _prediction_table(predictions: Predictions, as_lists: bool) -> Table:
    def cell(train: Any) -> Any:
        return train.tolist() if as_lists else " ".join(f"{time:.10g}" for time in train)

    columns: dict[str, Any] = {"sample": predictions.samples, "predicted": predictions.predicted}
    if predictions.actual:
        columns["actual"] = predictions.actual
    by_output = list(zip(*predictions.outputs, strict=True))
    for number, trains in enumerate(by_output, start=1):
        columns[f"output_{number}_ms" if len(by_output) > 1 else "output_ms"] = map(cell, trains)
    return Table.of_columns(columns.items())


def confusion_table(classes: list[str], actual: list[str], predicted: list[str | None]) -> Table:
    counts = Counter(zip(actual, predicted, strict=True))
    answers: list[str | None] = list(classes)
    if None in predicted:
        answers.append(None)
    return Table(
        ["Actual / predicted", *(answer or "(undecided)" for answer in answers)],
        [
            [label, *(counts[label, answer] for answer in answers)]
            for label in dict.fromkeys([*classes, *actual])
        ],
    )


def _timing(predictions: Predictions) -> tuple[dict[str, float | None], str]:
    """The scores against the data's target trains, for programs and for people."""
    if not predictions.targets:
        return {}, ""
    responses = zip(predictions.outputs, predictions.targets, strict=True)
    scores = {
        k: None if is_undefined(v) else v for k, v in timing_scores(responses)._asdict().items()
    }
    scores[UNTRAINED.name] = predictions.untrained_correlation
    headings = {each.name: each.heading for each in TIMING_MEASURES}
    headings[UNTRAINED.name] = "C untrained, on the training data"
    text = "".join(
        f"{headings[each.name]}: {measure_text(each.name, value)}\n"
        for each in TIMING_MEASURES
        if (value := scores[each.name]) is not None
    )
    empty = [len(train) == 0 for pattern in predictions.targets for train in pattern]
    scores["silent_correlation"] = silent = sum(empty) / len(empty)
    text += f"C of a silent network: {correlation_text(silent)}\n"
    if note := little_learned(*(scores[each.name] for each in TIMING_MEASURES[:3])):
        text += f"Warning: {note}.\n"
    elif note := no_better_than_baselines(scores["correlation"] or 0, {"for silence": silent}):
        text += f"Warning: Little of the timing was learned: {note}.\n"
    return scores, text


def render_predictions(predictions: Predictions, style: str) -> tuple[str, str]:
    """The table for stdout, and the score for stderr. JSON holds both."""
    table, actual = _prediction_table(predictions, as_lists=style == "json"), predictions.actual
    timing, score = _timing(predictions)
    content: dict[str, Any] = timing | {"predictions": json_rows(table)}
    if actual and len(predictions.classes) > 1:
        correct = sum(a == b for a, b in zip(actual, predictions.predicted, strict=True))
        accuracy = 100 * correct / len(actual)
        confusion = confusion_table(predictions.classes, actual, predictions.predicted)
        content["accuracy_pct"] = accuracy
        content["confusion"] = {
            "actual": [row[0] for row in confusion.rows],
            "predicted": confusion.headings[1:],
            "counts": [row[1:] for row in confusion.rows],
        }
        score += f"Accuracy: {percent(accuracy)}% ({correct} of {len(actual)})\n\n"
        score += to_markdown(confusion)
    return to_json(content) if style == "json" else render(style, table, table), score
