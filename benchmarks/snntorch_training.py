"""Surrogate gradients in snnTorch, on one core. It runs in an environment without mresume.

Reads a job as JSON on stdin, and prints each setting's curve of (seconds, output spikes).
The network has mresume's layer sizes and delays, and second-order leaky neurons. The loss is the
van Rossum distance, and the optimiser is Adam on the whole batch, with a step that falls to 0.
"""

import json
import math
import sys
import time

import snntorch
import torch
from snntorch import surrogate

torch.set_num_threads(1)
DT = 1.0  # ms; mresume's 0.5 would take it twice as long
REPORTS = 25


def raster(patterns, steps, neurons):
    """[step, pattern, neuron], from lists of (time, neuron)."""
    spikes = torch.zeros(steps, len(patterns), neurons)
    for pattern, events in enumerate(patterns):
        for at, neuron in events:
            spikes[min(round(at / DT), steps - 1), pattern, int(neuron)] += 1
    return spikes


class Layer(torch.nn.Module):
    def __init__(self, inputs, neurons, delays, setting, spread, mean):
        super().__init__()
        self.delays = [round(delay / DT) for delay in delays]
        self.synapses = torch.nn.Linear(inputs * len(delays), neurons)
        decay = math.exp(-DT / setting["tau"])
        slope = surrogate.fast_sigmoid(setting["slope"])
        self.neurons = snntorch.Synaptic(alpha=decay, beta=decay, spike_grad=slope)
        # As in mresume: a given mean and spread of the potential, for inputs of 20 Hz.
        psp = torch.arange(1, 200) * decay ** torch.arange(199)
        self.size = spread / math.sqrt(0.02 * DT * inputs * len(delays) * psp.square().sum())
        torch.nn.init.normal_(self.synapses.weight, std=self.size)
        self.synapses.weight.data -= self.synapses.weight.data.mean(dim=1, keepdim=True)
        torch.nn.init.constant_(self.synapses.bias, mean / psp.sum())

    def forward(self, spikes):
        padded = torch.nn.functional.pad(spikes, (0, 0, 0, 0, max(self.delays), 0))
        delayed = [padded[max(self.delays) - delay :][: len(spikes)] for delay in self.delays]
        currents = self.synapses(torch.cat(delayed, dim=2))  # all steps in one product
        state, fired = [torch.zeros_like(currents[0])] * 2, []
        for current in currents.unbind():
            spike, *state = self.neurons(current, *state)
            fired.append(spike)
        return torch.stack(fired)


def train(job, setting):
    torch.manual_seed(0)
    steps, (inputs, hidden, outputs) = round(job["duration"] / DT), job["sizes"]
    given, wanted = raster(job["inputs"], steps, inputs), raster(job["targets"], steps, outputs)
    net = torch.nn.Sequential(
        Layer(inputs, hidden, job["delays"], setting, spread=2.0, mean=-1.5),
        Layer(hidden, outputs, job["delays"], setting, spread=0.5, mean=0.6),
    )
    rates = [setting["rate"] * setting["hidden_rate"], setting["rate"]]
    optimiser = torch.optim.Adam(
        [
            {"params": layer.parameters(), "lr": rate * layer.size}
            for layer, rate in zip(net, rates, strict=True)
        ]
    )
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, setting["iterations"])
    lags = (torch.arange(steps)[:, None] - torch.arange(steps)) * DT
    smoothing = torch.exp(-lags.abs() / setting["tau_loss"]) * (lags >= 0)
    curve, seconds = [], 0.0
    for iteration in range(1, setting["iterations"] + 1):
        started = time.process_time()
        fired = net(given)
        optimiser.zero_grad()
        trace, target = smoothing @ fired.flatten(1), smoothing @ wanted.flatten(1)
        (trace - target).square().sum().backward()
        for layer in net:  # as in filt, without which it falls silent
            gradient = layer.synapses.weight.grad
            gradient -= gradient.mean(dim=1, keepdim=True)
        optimiser.step()
        schedule.step()
        if iteration % max(setting["iterations"] // REPORTS, 1) == 0:
            spikes = [(step * DT, *rest) for step, *rest in fired.nonzero().tolist()]
            curve.append((seconds, spikes))  # the time before this pass, which is in its favour
        seconds += time.process_time() - started
    return curve


if __name__ == "__main__":
    job = json.load(sys.stdin)
    json.dump([train(job, setting) for setting in job["settings"]], sys.stdout)
