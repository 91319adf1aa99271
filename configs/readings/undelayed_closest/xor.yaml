title: "XOR, one condition, with undelayed paths, and a silent output not scaled up"
extends: ../undelayed/xor
scaling:
  hidden_max: 3
  output_min: 0 # a departure from the text
  output_max: 1
