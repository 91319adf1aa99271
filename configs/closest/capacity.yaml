title: "Ten random patterns, one condition, closest reading: a hypothesis, not the paper's method"
extends: ../capacity
learning: {hidden_rate: 3} # a departure: hidden layers take three times the stated step
