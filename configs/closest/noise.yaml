title: "Table 8, closest reading: a hypothesis, not the paper's method"
extends: ../noise
learning: {hidden_rate: 2} # a departure: hidden layers take twice the stated step
