title: "Table 2a, with undelayed paths, and a silent output not scaled up"
extends: ../undelayed/xor_aplus
scaling:
  hidden_max: 3
  output_min: 0 # a departure from the text
  output_max: 1
