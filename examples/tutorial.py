# %% [markdown]
# # Tutorial
#
# In five steps, you simulate one neuron, teach it a spike time, train two networks and make a table
# like the paper's. Times are in ms, and the equations are in `docs/method.md`.
#
# Run `examples/tutorial.py` as a script, or cell by cell in VS Code, Spyder, PyCharm, or Jupyter
# with Jupytext. The first time, some cells take longer, because the simulator is being compiled.
#
# ## 1. One neuron's potential
#
# This network is one neuron with three inputs. A *pattern* gives the spike times of each input.
# Each input spike adds a bump to the neuron's potential, scaled by that input's weight. When the
# sum reaches the threshold, the neuron fires and its potential drops. A dot marks each such spike.

# %%
import io
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from mresume_cli import InitialWeights, Network, ReSuMe, Scaling, Training, calibrate


def plot_output(axes, net, pattern, label):
    u = net.potentials(pattern)[-1][:, 0]  # the last layer's first neuron
    spikes = np.rint(net.simulate(pattern)[-1][0] / net.dt).astype(int)  # as steps
    axes.plot(np.arange(len(u)) * net.dt, u, "o-", markevery=list(spikes), label=label)
    axes.axhline(net.neuron.threshold, color="grey", linestyle=":")
    axes.set(xlabel="Time [ms]", ylabel="Potential")


weights = np.array([0.3, 0.25, 0.2]).reshape(3, 1, 1)  # w[pre, sub-connection, post]
neuron = Network([weights], dt=0.1, duration=30)
pattern = [[1.0], [4.0], [7.0]]  # the spike times of each input
print("It fires at", neuron.simulate(pattern)[-1][0])

figure, axes = plt.subplots(figsize=(7, 2.6), layout="constrained")
plot_output(axes, neuron, pattern, "potential and spike; the threshold is dotted")
axes.plot(np.ravel(pattern), [-0.05] * 3, "k^", label="input spikes")
axes.legend()
plt.show()

# %% [markdown]
# ## 2. One update moves a spike
#
# Now ask the neuron to fire at 8 ms. That wanted spike is the *target*. ReSuMe strengthens each
# input by how closely it precedes the target, and weakens it by how closely it precedes the actual
# spike. Here the target is the earlier of the two. So every input gains, the latest gains most, and
# the neuron fires sooner.

# %%
figure, axes = plt.subplots(figsize=(7, 2.6), layout="constrained")
plot_output(axes, neuron, pattern, "before")

neuron.train([pattern], [[[8]]], training=Training(max_iterations=1))
print("The weights changed by", (neuron.weights[0] - weights).ravel().round(3))
print("It now fires at", neuron.simulate(pattern)[-1][0])

plot_output(axes, neuron, pattern, "after one update")
axes.axvline(8, color="black", linestyle="--", label="target")
axes.legend()
plt.show()

# %% [markdown]
# ## 3. XOR
#
# XOR is true if exactly one of its two operands is true. Each operand has an input, which fires at
# 0 ms for true and at 6 ms for false. A third input always fires at 0 ms, to mark the start. The
# output should fire at 10 ms for true and at 16 ms for false.
#
# That takes a hidden layer, here of five neurons. Each connection has 12 *sub-connections*, which
# are synapses with delays of 0 to 11 ms. So the weights can choose when an input acts. Training
# counts *iterations*, each of which presents all four patterns once.

# %%
inputs = [[[a], [b], [0]] for a in (0, 6) for b in (0, 6)]
targets = [[[16]], [[10]], [[10]], [[16]]]

net = Network.random([3, 5, 1], sub_connections=12)
figure, panels = plt.subplots(1, 4, figsize=(9, 2.6), sharey=True, layout="constrained")
for axes, pattern in zip(panels, inputs, strict=True):
    plot_output(axes, net, pattern, "before (dots: spikes)")

print(net.train(inputs, targets))

for axes, pattern, [[target]] in zip(panels, inputs, targets, strict=True):
    plot_output(axes, net, pattern, "after")
    axes.axvline(target, color="black", linestyle="--", label="target")
    axes.set_title(f"Inputs at {pattern[0][0]} and {pattern[1][0]} ms", fontsize=10)
    axes.label_outer()
    print(pattern, "->", net.simulate(pattern)[-1][0])
figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
plt.show()

# %% [markdown]
# ## 4. A train of precisely timed spikes
#
# The rule also teaches a neuron how often to fire. Here 100 inputs fire at random, and the output
# learns a *train* of four spikes at given times. Before training, `calibrate` scales the random
# weights so that each neuron fires a few times. The figure shows the output after each iteration.

# %%
random = np.random.default_rng(0)
pattern = [np.sort(random.uniform(0, 100, 3)) for _ in range(100)]
wanted = [25, 45, 60, 90]

start = InitialWeights(low=-0.8, high=1, hidden_spikes=2)
net = Network.random([100, 200, 1], weights=start, dt=0.1, duration=110, refractory=3)
calibrate(net, net.patterns([pattern], [[wanted]]), start)

history = [net.simulate(pattern)[-1][0]]
outcome = net.train(
    [pattern],
    [[wanted]],
    learning=ReSuMe(a_minus=0),
    scaling=Scaling(hidden_max=3),
    training=Training(max_error=0.1),
    after_iteration=lambda _: history.append(net.simulate(pattern)[-1][0]),
)
print(outcome, history[-1])

figure, axes = plt.subplots(figsize=(7, 3), layout="constrained")
axes.eventplot(history, linewidths=1.5)
axes.vlines(wanted, 0, len(history), color="black", linestyle="--", linewidth=0.7)
axes.set(xlabel="Output spikes [ms]; targets are dashed", ylabel="Iteration", xlim=(0, 110))
plt.show()

# %% [markdown]
# ## 5. A sweep
#
# One training, or *trial*, proves little: learning depends on the initial weights, and sometimes
# fails. A *sweep* runs many trials for each value of a parameter. How many hidden neurons does XOR
# need? In the table, `sem` is the standard error of a mean.

# %%
command = "sweep xor --vary network.hidden=1,2,3,5,8 --format csv"
table = subprocess.check_output([sys.executable, "-m", "mresume_cli", *command.split()])
rows = pd.read_csv(io.BytesIO(table))
print(rows.round(1).to_string(index=False))

figure, axes = plt.subplots(figsize=(4.5, 2.6), layout="constrained")
axes.plot(rows["network.hidden"], rows["success_pct"], "o-")
axes.set(xlabel="Hidden neurons", ylabel="Successful trials [%]")
plt.show()

# %% [markdown]
# In a shell that is `mresume sweep xor --vary network.hidden=1,2,3,5,8`. `docs/configs.md` says
# more on sweeps, and `docs/own-data.md` on data of your own.
