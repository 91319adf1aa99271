title: "Ten random patterns, one condition, closest reading: a hypothesis, not the paper's method"
extends: ../capacity
learning: {hidden_rate: 2} # a departure: hidden layers take twice the stated step
