title: "Table 2a, closest reading, without each of its departures"
extends: ../xor_aplus
variants:
  With the stated hidden step: {learning.hidden_rate: 1}
  With the stated bound of 0.2: {training.max_error: 0.2}
