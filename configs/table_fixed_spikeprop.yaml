title: The defaults of `table` for gradient descent with fixed targets
extends: table_fixed
learning: {rule: spikeprop, hidden_rate: 8}
