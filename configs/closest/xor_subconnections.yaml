title: "Table 3, closest reading: a hypothesis, not the paper's method"
extends: ../xor_subconnections
learning: {hidden_rate: 2} # a departure: hidden layers take twice the stated step
training: {max_error: 0.1} # a departure: the precision of 1 ms that the text means by 0.2
scaling: {output_max: 3} # open
