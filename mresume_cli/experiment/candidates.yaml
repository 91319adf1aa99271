# The networks that task.generalise tries, for each rule. Each entry lies over the rule's preset for
# target trains. The fewer weights a network has, the fewer patterns it needs, so most have no
# hidden layer; they differ in how far back they see, and how finely.
filt:
  - &fine
    network.hidden: []
    network.sub_connections: 16
    network.delay_step: 2
    training.max_iterations: 100
    training.decay: 10
  - &coarse
    <<: *fine
    network.sub_connections: 4
    network.delay_step: 3
    neuron.tau: 7
    training.input_jitter: 1
  - &undelayed
    network.hidden: []
    network.sub_connections: 1
    neuron.tau: 7
    training.max_iterations: 100
    training.decay: 10
  - &far
    <<: *fine
    network.sub_connections: 24
    network.delay_step: 4
  - &hidden # for what one neuron cannot compute
    <<: *fine
    network.hidden: [32]
    network.sub_connections: 6
    weights.hidden_mean: 0
    weights.hidden_spread: 0.7
    learning.hidden_rate: 2
  - <<: *hidden # for noisy copies of a few patterns
    network.hidden: [64]
    network.sub_connections: 4
    network.delay_step: 6
    training.input_jitter: 1.5

# ReSuMe's step is not scaled to the weights, and its hidden layer has to be wide.
resume:
  - {<<: *fine, learning.rate: 1}
  - {<<: *coarse, learning.rate: 0.5, learning.tau_plus: 10}
  - {<<: *undelayed, learning.rate: 0.2, learning.tau_plus: 10}
  - {<<: *far, learning.rate: 1}
  - &wide
    <<: *fine
    network.hidden: [256]
    network.sub_connections: 6
    learning.rate: 4
    learning.hidden_rate: 0
  - <<: *wide
    network.hidden: [384]
    network.sub_connections: 4
    network.delay_step: 6
    training.input_jitter: 2

any other rule:
  - *fine
  - *coarse
  - *undelayed
  - *far
  - {training.max_iterations: 100, training.decay: 10}
  - {training.max_iterations: 100, training.decay: 10, training.input_jitter: 2}
