title: The same test with 128 hidden neurons, learning and frozen
extends: capacity.yaml
trials: 5
network: {hidden: 128, dt: 0.5} # the usual step, for speed
variants:
  filt: {}
  filt, frozen: {learning.hidden_rate: 0}
  resume: {learning.rule: resume}
  resume, frozen: {learning.rule: resume, learning.hidden_rate: 0}
sweep:
  task.patterns: [14, 28, 56, 112, 224]
