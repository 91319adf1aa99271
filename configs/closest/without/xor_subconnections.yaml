title: "Table 3, closest reading, without each of its departures"
extends: ../xor_subconnections
variants:
  With the stated hidden step: {learning.hidden_rate: 1}
  With the stated bound of 0.2: {training.max_error: 0.2}
