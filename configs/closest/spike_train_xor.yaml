title: "Table 6, closest reading: a hypothesis, not the paper's method"
extends: ../spike_train_xor
learning: {hidden_rate: 2} # a departure: hidden layers take twice the stated step
