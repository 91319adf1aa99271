title: "Table 6, closest reading: a hypothesis, not the paper's method"
extends: ../spike_train_xor
learning: {hidden_rate: 3} # a departure: hidden layers take three times the stated step
