title: ReSuMe and SpikeProp on XOR, under each one's stopping criterion
extends: xor
variants:
  ReSuMe: {}
  ReSuMe, tuned: {learning: {rate: 2, hidden_rate: 3}} # docs/claims.md gives the sweeps
  ReSuMe, one spike a neuron: &one_spike
    network.refractory: 30
  SpikeProp, untuned:
    <<: *one_spike
    learning: {rule: spikeprop, learning_rate: 0.01}
  SpikeProp:
    <<: *one_spike
    learning: {rule: spikeprop, learning_rate: 0.003, hidden_rate: 0.3}
sweep:
  # The second criterion: the squared errors of the four first spikes add up to 1 ms² or less.
  training.error, training.max_error: [[van_rossum, 0.2], [first_spike, 0.5]]
  network.sub_connections: [12, 16]
