title: The capacity of one layer against the number of patterns
extends: capacity.yaml
sweep:
  task.patterns: "20:44:4"
