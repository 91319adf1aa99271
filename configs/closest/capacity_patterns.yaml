title: "Table 7b, closest reading: a hypothesis, not the paper's method"
extends: ../capacity_patterns
learning: {hidden_rate: 2} # a departure: hidden layers take twice the stated step
