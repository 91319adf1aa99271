title: ReSuMe and SpikeProp on Iris, under each one's stopping criterion
extends: iris
network: {sub_connections: 10}
x-population: &population
  task.coding: receptive_fields
  task.reference: true
  network.sub_connections: 16
  network.refractory: 30
  weights.divide_by: activity
variants:
  ReSuMe: {}
  ReSuMe, tuned: {learning: {rate: 2, hidden_rate: 3}} # on XOR, like SpikeProp
  ReSuMe, set up as SpikeProp: *population
  SpikeProp, untuned:
    <<: *population
    learning: {rule: spikeprop, learning_rate: 0.01}
  SpikeProp:
    <<: *population
    learning: {rule: spikeprop, learning_rate: 0.003, hidden_rate: 0.3}
sweep:
  # The second criterion: the first spike is off by 1 ms or less, as a root mean square.
  training.error, training.max_error: [[van_rossum, 0.2], [first_spike, 0.5]]
