title: "Table 7a, closest reading: a hypothesis, not the paper's method"
extends: ../capacity_hidden
learning: {hidden_rate: 2} # a departure: hidden layers take twice the stated step
