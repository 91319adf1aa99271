"""mresume sweep xor --plugin order_task.py --set task.name=order --vary task.gap=2,6"""

from typing import Literal

from mresume_cli import Measure, Task, register, setting


@register
class Order(Task):
    """Fire early if the first input leads the second, and late if it follows."""

    name: Literal["order"] = "order"
    gap: float = setting(4.0, "Time between the two inputs.", unit="ms", gt=0, le=10)

    def sizes(self):
        return 2, 1

    def spike_trains(self, random):
        start = random.uniform(0, 2)
        inputs = [[[start], [start + self.gap]], [[start + self.gap], [start]]]
        return inputs, [[[12.0]], [[18.0]]]

    def measures(self):
        return [Measure("jittered", "Accuracy at 1 ms jitter [%]")]

    def measure(self, trial):
        patterns, noise = trial.trial_data.train, trial.streams.test_noise
        seen = trial.evaluate(patterns, jitter=1, copies=100, noise=noise)
        return {"jittered": seen.accuracy}
