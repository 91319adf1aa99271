title: "Table 8, closest reading: a hypothesis, not the paper's method"
extends: ../noise
learning: {hidden_rate: 3} # a departure: hidden layers take three times the stated step
