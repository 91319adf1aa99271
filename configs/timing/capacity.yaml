title: The capacity test of Gardner & Grüning (2016), with one layer
# Their PSP peaks at 7 ms, and their filter decays in 10 ms. 28 patterns are 0.14 for each synapse.
trials: 20
task: {name: timed_classes}
network: {hidden: [], sub_connections: 1, dt: 0.1}
neuron: {tau: 7}
learning: {rule: filt, tau_q: 10}
training: {max_iterations: 500}
