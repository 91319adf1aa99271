# The stages of the search for readings; see walk.py. None uses the reported seeds, 1 to 5, but
# iris_all_rows and the two on no_minimum were prompted by results on seed 1.

base:
  row_seeds: own
  network.spike_lag: 1
  network.firing: crossing_or_recovery
  network.first_delay: 0
  neuron.afterpotential: last
  learning.coincidence: depress
  learning.non_hebbian_count: each
  learning.non_hebbian_synapses: all
  learning.pairing: all
  learning.paths: undelayed
  weights.drawn_per: sub_connection
  scaling.every: presentation
  scaling.hidden_min: 1
  scaling.hidden_max: 5
  scaling.output_min: 1
  scaling.output_max: 1
  training.measured: after

stages:
  xor_as_written:
    tables: [2a, 2b, "3"]
    seed: 101
    rival: 450
    switches:
      scaling.every: [iteration, presentation]
      scaling.hidden_max: [3, 1, null]
      network.spike_lag: [1, 0]
      weights.divide_by: [sub_connections, fan_in]

  xor_closest:
    tables: [2a, 2b, "3"]
    seed: 102
    rival: 330
    switches:
      neuron.afterpotential: [last, summed]
      learning.non_hebbian_synapses: [all, active]
      learning.non_hebbian_count: [each, once]
      learning.pairing: [all, nearest]
      scaling.output_min: [1, 0]
      learning.coincidence: [depress, ignore, potentiate]
      weights.divide_by: [sub_connections, fan_in]
      scaling.every: [presentation, iteration]
      scaling.hidden_max: [3, 1, 2, null]
      network.spike_lag: [1, 0]
      training.measured: [after, during]
    starts:
      - &lead
        neuron.afterpotential: summed
        learning.non_hebbian_synapses: active
        scaling.output_min: 0
        weights.divide_by: fan_in
      - {<<: *lead, network.spike_lag: 0}
      - {<<: *lead, scaling.every: iteration}
      - {<<: *lead, scaling.every: iteration, network.spike_lag: 0}
      - {<<: *lead, scaling.output_min: 1, scaling.hidden_max: null, training.measured: during, learning.pairing: nearest}
      - {learning.non_hebbian_count: once, scaling.output_min: 0}
      - {learning.non_hebbian_count: once, scaling.every: iteration}
      - {learning.non_hebbian_synapses: active, scaling.every: iteration}
    budget: 32

  spike_trains_as_written:
    tables: ["6"]
    seed: 103
    rival: 30
    fixed: {task.spike_in: each_half, weights.divide_by: sub_connections, scaling.every: iteration}
    switches:
      scaling.hidden_max: [3, 1, 5, null]
      scaling.output_min: [3, 1]
      scaling.output_max: [3, 6]

  iris_screen:
    tables: ["5"]
    values: [10]
    seed: 104
    fixed: {trials: 16, network.dt: 0.1}
    switches: &simulator
      neuron.afterpotential: [last]
      learning.non_hebbian_synapses: [all]
      learning.non_hebbian_count: [each]
      learning.pairing: [all]
      weights.divide_by: [sub_connections]
      scaling.every: [presentation]
      training.measured: [after]
      network.spike_lag: [1]
      scaling.hidden_max: [3]
      scaling.output_min: [1]
      scaling.output_max: [1]
    starts:
      - {}
      - {scaling.hidden_max: 1}
      - {scaling.hidden_max: 2}
      - {scaling.hidden_max: null}
      - {scaling.output_max: 2}
      - {scaling.every: iteration}
      - {scaling.every: iteration, scaling.hidden_max: null}
      - &once {learning.non_hebbian_count: once}
      - {<<: *once, scaling.hidden_max: 1}
      - {<<: *once, scaling.output_min: 0}
      - &nearest
        neuron.afterpotential: summed
        learning.non_hebbian_synapses: active
        learning.pairing: nearest
        weights.divide_by: fan_in
        training.measured: during
      - {<<: *nearest, scaling.hidden_max: 1}
      - {<<: *nearest, scaling.hidden_max: null}
      - {<<: *nearest, scaling.hidden_max: null, scaling.output_min: 0}
      - {<<: *nearest, training.measured: after}
      - {<<: *nearest, training.measured: after, scaling.hidden_max: null}

  spike_trains_screen:
    tables: ["6"]
    values: [80]
    seed: 105
    fixed: {task.spike_in: each_half, trials: 30}
    switches: {<<: *simulator, scaling.output_min: [3], scaling.output_max: [3]}
    starts:
      - {}
      - {scaling.output_min: 1, scaling.output_max: 5}
      - {scaling.hidden_max: 5}
      - {weights.divide_by: fan_in}
      - {weights.divide_by: fan_in, scaling.every: iteration}
      - {scaling.every: iteration, scaling.hidden_max: 8}
      - *once
      - {<<: *once, scaling.output_min: 0}
      - *nearest
      - {<<: *nearest, scaling.hidden_max: null, scaling.output_min: 0}
      - {<<: *nearest, weights.divide_by: sub_connections}
      - {<<: *nearest, training.measured: after}

  # Table 6 needs scaling after each presentation, the stated weights and the last afterpotential.
  xor_each_presentation:
    tables: [2a, 2b, "3"]
    seed: 106
    rival: 450
    slack: 50
    fixed: {weights.divide_by: sub_connections}
    switches:
      scaling.output_max: [2, 1, 3]
      scaling.hidden_max: [null, 5, 2]
      training.measured: [after, during]
    starts: [{}, {scaling.output_max: 1}, {scaling.hidden_max: 5}, {scaling.output_max: 3, scaling.hidden_max: 2}]

  xor_once:
    tables: [2a, 2b, "3"]
    seed: 107
    rival: 300
    slack: 40
    fixed: {weights.divide_by: sub_connections}
    switches:
      learning.non_hebbian_count: [once]
      scaling.output_min: [0]
      network.spike_lag: [0, 1]
      learning.coincidence: [depress, ignore]
      learning.non_hebbian_synapses: [all, active]
      scaling.hidden_max: [3, null, 2]
      learning.pairing: [all, nearest]
      training.measured: [after, during]
    starts:
      - {}
      - {learning.coincidence: ignore}
      - {network.spike_lag: 1, learning.non_hebbian_synapses: active}
      - {network.spike_lag: 1, scaling.hidden_max: null}
      - {learning.coincidence: ignore, learning.non_hebbian_synapses: active}
      - {network.spike_lag: 1, learning.pairing: nearest}

  iris_ranges:
    tables: ["5"]
    values: [10]
    seed: 108
    fixed: {trials: 16, weights.divide_by: sub_connections, network.dt: 0.1}
    switches:
      learning.non_hebbian_count: [each]
      learning.non_hebbian_synapses: [all]
      network.spike_lag: [1]
      learning.coincidence: [depress]
      scaling.hidden_max: [1]
      scaling.output_max: [1]
      network.duration: [30]
    starts:
      - {network.spike_lag: 0}
      - {network.spike_lag: 0, scaling.hidden_max: 3}
      - {network.spike_lag: 0, learning.non_hebbian_count: once}
      - {network.spike_lag: 0, learning.non_hebbian_count: once, learning.coincidence: ignore}

  spike_trains_once:
    tables: ["6"]
    seed: 109
    rival: 20
    fixed: {task.spike_in: each_half, weights.divide_by: sub_connections, scaling.hidden_max: 3, scaling.output_max: 3}
    switches:
      learning.non_hebbian_count: [once]
      network.spike_lag: [0]
      learning.coincidence: [ignore, depress]
      scaling.output_min: [0, 3]

  capacity_screen:
    tables: [7a]
    values: [200, 260]
    seed: 110
    fixed: {trials: 20, weights.divide_by: fan_in, scaling.output_min: 2, scaling.output_max: 4}
    switches:
      learning.non_hebbian_count: [each]
      network.spike_lag: [1]
      learning.coincidence: [depress]
      weights.hidden_gain: [2.55]
      weights.output_gain: [4.5]
    starts:
      - {}
      - &ties {learning.non_hebbian_count: once, network.spike_lag: 0, learning.coincidence: ignore}
      - {network.spike_lag: 0}

  noise_screen:
    tables: ["8"]
    values: [3]
    seed: 113
    fixed: {trials: 14, weights.divide_by: fan_in}
    switches:
      weights.hidden_gain: [2.8]
      weights.output_gain: [12]
      scaling.hidden_max: [5]
      scaling.output_min: [5]
      scaling.output_max: [7]
      learning.non_hebbian_count: [each]
      network.duration: [520]
    starts:
      - {}
      - {scaling.hidden_max: 1}
      - {scaling.hidden_max: null}
      - {learning.non_hebbian_count: once, scaling.output_min: 1}
      - {weights.hidden_gain: 3.0, weights.output_gain: 7, scaling.hidden_max: 1}
      - {weights.hidden_gain: 2.6, weights.output_gain: 30, scaling.hidden_max: 1}

  xor_around_once:
    tables: [2a, 2b, "3"]
    seed: 114
    rival: 300
    slack: 40
    switches:
      learning.non_hebbian_count: [once]
      scaling.output_min: [0, 1]
      learning.non_hebbian_synapses: [active, all]
      weights.divide_by: [sub_connections, fan_in]
      neuron.afterpotential: [last, summed]
      scaling.hidden_max: [3, 2, 5]
      training.measured: [after, during]
      scaling.output_max: [1, 2]
    starts:
      - {}
      - {weights.divide_by: fan_in}
      - {neuron.afterpotential: summed}
      - {neuron.afterpotential: summed, weights.divide_by: fan_in}
      - {scaling.output_min: 1}
      - {scaling.output_min: 1, weights.divide_by: fan_in}
    budget: 14

  iris_with_lag:
    tables: ["5"]
    values: [9]
    seed: 115
    fixed: {trials: 24, weights.divide_by: sub_connections}
    switches:
      learning.non_hebbian_count: [each]
      learning.non_hebbian_synapses: [all]
      neuron.afterpotential: [last]
      scaling.hidden_max: [1]
      network.duration: [30]
      network.dt: [0.1]
    starts:
      - {}
      - {network.duration: 22}
      - {network.dt: 0.05}
      - {network.dt: 0.2}
      - &active {learning.non_hebbian_count: once, learning.non_hebbian_synapses: active}
      - {<<: *active, network.duration: 22}
      - {<<: *active, neuron.afterpotential: summed}
      - {<<: *active, network.dt: 0.05}

  xor_once_ranges:
    tables: [2a, 2b, "3"]
    seed: 121
    slack: 150
    fixed: {weights.divide_by: sub_connections, learning.non_hebbian_count: once, scaling.output_min: 0}
    switches:
      learning.non_hebbian_synapses: [all, active]
      scaling.hidden_max: [3, 4]

  xor_ranges:
    tables: [2a, 2b, "3"]
    seed: 122
    slack: 150
    fixed: {weights.divide_by: sub_connections}
    switches:
      scaling.output_max: [1, 2, 4]
      scaling.hidden_max: [null, 5]

  spike_trains_ranges:
    tables: ["6"]
    seed: 123
    rival: 20
    slack: 10
    fixed: {task.spike_in: each_half, weights.divide_by: sub_connections}
    switches:
      learning.non_hebbian_count: [each, once]
      scaling.hidden_max: [3, 5, 7]
      scaling.output_min: [3, 1]
      scaling.output_max: [3, 6]

  iris_fine:
    tables: ["5"]
    values: [8, 10, 12]
    seed: 124
    slack: 100
    fixed: {trials: 16, weights.divide_by: sub_connections, network.dt: 0.05}
    switches:
      learning.non_hebbian_count: [each]
      scaling.hidden_max: [1]
      scaling.output_max: [1]
    starts:
      - {}
      - {scaling.hidden_max: 5, scaling.output_max: 5}
      - {scaling.hidden_max: 2, scaling.output_max: 2}
      - {scaling.hidden_max: null}
      - *once
      - {<<: *once, scaling.output_max: 2}

  capacity_ranges:
    tables: [7a, 7b]
    values: [200, 240, 290, 6, 12, 15]
    seed: 125
    slack: 40
    fixed: {weights.divide_by: fan_in}
    switches:
      learning.non_hebbian_count: [each]
      scaling.hidden_max: [5]
      scaling.output_min: [2]
      scaling.output_max: [4]
      weights.hidden_gain: [2.55]
      weights.output_gain: [4.5]
    starts:
      - {}
      - *once
      - {scaling.hidden_max: null, scaling.output_min: 1, scaling.output_max: 5}
      - {<<: *once, scaling.hidden_max: null, scaling.output_min: 1, scaling.output_max: 5}

  noise_ranges:
    tables: ["8"]
    values: [0, 2, 3]
    seed: 126
    slack: 100
    fixed: {trials: 25, weights.divide_by: fan_in, scaling.hidden_max: null}
    switches:
      learning.non_hebbian_count: [each]
      scaling.output_min: [5]
      scaling.output_max: [7]
      weights.hidden_gain: [2.8]
      weights.output_gain: [12]
    starts:
      - {}
      - *once
      - {scaling.output_min: 1}
      - {<<: *once, scaling.output_min: 1}
      - {weights.hidden_gain: 2.7, weights.output_gain: 17}
      - {<<: *once, weights.hidden_gain: 2.7, weights.output_gain: 17}

  spike_trains_narrow:
    tables: ["6"]
    seed: 127
    slack: 100
    fixed: {task.spike_in: each_half, weights.divide_by: sub_connections}
    switches:
      learning.non_hebbian_count: [each]
      learning.non_hebbian_synapses: [all]
      scaling.hidden_max: [2]
      scaling.output_min: [1]
      scaling.output_max: [3]
    starts:
      - {}
      - {scaling.hidden_max: 3}
      - {scaling.hidden_max: 4, scaling.output_max: 10}
      - *active
      - {<<: *active, scaling.hidden_max: 4}
      - {<<: *active, scaling.hidden_max: 4, scaling.output_min: 0}
      - {<<: *active, scaling.output_min: 0}
      - {<<: *active, scaling.hidden_max: 6, scaling.output_min: 0}

  capacity_active:
    tables: [7a, 7b]
    values: [200, 240, 290, 6, 12, 15]
    seed: 129
    slack: 40
    fixed: {<<: *active, weights.divide_by: fan_in, weights.hidden_gain: 2.55, weights.output_gain: 4.5, scaling.output_max: 4}
    switches:
      scaling.output_min: [2, 0]

  noise_gains:
    tables: ["8"]
    values: [1, 2, 3]
    seed: 128
    slack: 100
    fixed: {trials: 30, weights.divide_by: fan_in, scaling.output_max: 7, scaling.hidden_max: null}
    switches:
      learning.non_hebbian_count: [once]
      learning.non_hebbian_synapses: [active]
      scaling.output_min: [0]
      weights.hidden_gain: [2.7]
      weights.output_gain: [17]
    starts:
      - {}
      - {learning.non_hebbian_count: each, learning.non_hebbian_synapses: all, scaling.output_min: 1}
      - {weights.hidden_gain: 2.65, weights.output_gain: 22}
      - {scaling.output_min: 5}

  spike_trains_wide:
    tables: ["6"]
    seed: 130
    slack: 100
    fixed: {weights.divide_by: sub_connections}
    switches:
      learning.non_hebbian_count: [each]
      learning.non_hebbian_synapses: [all]
      scaling.hidden_max: [5]
      scaling.output_min: [1]
      scaling.output_max: [3]
      task.spike_in: [each_half]
    starts:
      - {}
      - {scaling.output_max: 12}
      - {scaling.output_min: 2, scaling.output_max: 12, scaling.hidden_max: 6}
      - {task.spike_in: whole_train}
      - *active
      - {<<: *active, scaling.output_max: 12}
      - {<<: *active, scaling.output_min: 2, scaling.output_max: 12, scaling.hidden_max: 6}
      - {<<: *active, task.spike_in: whole_train}

  spike_trains_whole:
    tables: ["6"]
    seed: 131
    slack: 100
    fixed: {weights.divide_by: sub_connections, task.spike_in: whole_train, scaling.output_max: 3}
    switches:
      learning.non_hebbian_count: [each]
      learning.non_hebbian_synapses: [all]
      scaling.hidden_max: [5]
    starts:
      - {}
      - {scaling.hidden_max: 4}
      - {scaling.hidden_max: 3}
      - *active
      - {<<: *active, scaling.hidden_max: 4}
      - {<<: *active, scaling.hidden_max: 3}

  iris_all_rows:
    tables: ["5"]
    seed: 132
    rival: 130
    slack: 30
    fixed: {trials: 30, weights.divide_by: sub_connections, network.dt: 0.05}
    switches:
      scaling.hidden_max: [5]
      scaling.output_max: [5]
      network.duration: [30]
    starts:
      - {}
      - {scaling.hidden_max: 2, scaling.output_max: 1}
      - {scaling.hidden_max: 1, scaling.output_max: 1}
      - {scaling.hidden_max: 1, scaling.output_max: 1, network.duration: 40}
      - {scaling.hidden_max: 3, scaling.output_max: 1, network.duration: 22}
      - {scaling.hidden_max: null, scaling.output_max: 2, network.duration: 22}

  xor_no_minimum:
    tables: [2a, 2b, "3"]
    seed: 133
    slack: 200
    fixed: {weights.divide_by: sub_connections, scaling.hidden_max: 3}
    switches:
      scaling.output_min: [0]

  xor_around_no_minimum:
    tables: [2a, 2b, "3"]
    seed: 134
    slack: 70
    fixed: {scaling.output_min: 0}
    switches:
      weights.divide_by: [sub_connections, fan_in]
      scaling.hidden_max: [3, 2]
      learning.non_hebbian_synapses: [all, active]
    starts:
      - {}
      - {weights.divide_by: fan_in}
      - {scaling.hidden_max: 2}
      - {weights.divide_by: fan_in, scaling.hidden_max: 2}
      - {weights.divide_by: fan_in, learning.non_hebbian_synapses: active}
      - {weights.divide_by: fan_in, scaling.hidden_max: 4}

  iris_fan_in:
    tables: ["5"]
    values: [8, 9, 10, 12]
    seed: 135
    rival: 45
    slack: 12
    fixed: {trials: 20, weights.divide_by: fan_in}
    switches:
      network.dt: [0.1]
      learning.non_hebbian_count: [each]
      scaling.hidden_max: [5]
      scaling.output_min: [1]
      scaling.output_max: [1]
    starts:
      - {}
      - {scaling.hidden_max: 1}
      - {scaling.output_max: 5}
      - {scaling.output_min: 0}
      - {scaling.output_min: 0, scaling.hidden_max: 1}
      - {network.dt: 0.05}
      - {network.dt: 0.05, scaling.output_max: 5}
      - {network.dt: 0.05, scaling.output_min: 0, scaling.hidden_max: 1}

  # Iris fits better without the lag, so look for a reading of XOR that does not need it.
  xor_without_lag:
    tables: [2a, 2b, "3"]
    seed: 136
    rival: 330
    slack: 70
    fixed: {network.spike_lag: 0, scaling.output_min: 0}
    switches:
      learning.non_hebbian_count: [once, each]
      learning.coincidence: [ignore, depress]
      weights.divide_by: [fan_in, sub_connections]
      scaling.hidden_max: [3, 5, 2]
      training.measured: [after]

  iris_without_lag:
    tables: ["5"]
    seed: 137
    rival: 40
    slack: 20
    fixed: {trials: 30, network.dt: 0.1, network.spike_lag: 0}
    switches:
      learning.non_hebbian_count: [once, each]
      learning.coincidence: [ignore, depress]
      weights.divide_by: [sub_connections, fan_in]
      scaling.hidden_max: [1]

  xor_without_ties:
    tables: [2a, 2b, "3"]
    seed: 138
    rival: 380
    slack: 80
    fixed: {network.spike_lag: 0, learning.coincidence: ignore}
    switches:
      weights.divide_by: [sub_connections, fan_in]
      scaling.hidden_max: [3, 5, null]
      scaling.output_max: [1, 3]

  # No reading fits Table 3, and its misfit decides the stages above. These leave it out.
  table_2_alone:
    tables: [2a, 2b]
    seed: 139
    rival: 120
    slack: 25
    switches:
      network.spike_lag: [0, 1]
      learning.coincidence: [ignore, depress]
      weights.divide_by: [fan_in, sub_connections]
      scaling.hidden_max: [null, 5, 3, 2]
      scaling.output_min: [1, 0]
      scaling.output_max: [3, 2, 1, 5]
      learning.non_hebbian_count: [each, once]
      learning.non_hebbian_synapses: [all, active]
    starts:
      - {}
      - {scaling.hidden_max: 5}
      - {scaling.hidden_max: 3}
      - {scaling.output_max: 2}
      - {scaling.output_max: 2, weights.divide_by: sub_connections}
      - &lagged {network.spike_lag: 1, learning.coincidence: depress, scaling.output_max: 1}
      - {<<: *lagged, scaling.output_min: 0, scaling.hidden_max: 5}
      - {<<: *lagged, scaling.output_min: 0, scaling.hidden_max: 3}
    budget: 48

  noise_all_rows:
    tables: ["8"]
    seed: 142
    rival: 55
    slack: 15
    fixed: {weights.divide_by: fan_in, scaling.output_max: 7}
    switches:
      weights.hidden_gain: [2.8]
      weights.output_gain: [12]
      scaling.hidden_max: [null]
      scaling.output_min: [1]
    starts:
      - {}
      - &sparse {weights.hidden_gain: 2.7, weights.output_gain: 17}
      - {<<: *sparse, scaling.output_min: 5}
      - {weights.hidden_gain: 2.6, weights.output_gain: 30}
      - {weights.hidden_gain: 2.5, weights.output_gain: 60}
      - {weights.hidden_gain: 2.8, weights.output_gain: 10}
      - {weights.hidden_gain: 2.8, weights.output_gain: 15}
      - {weights.hidden_gain: 2.7, weights.output_gain: 14}
      - {weights.hidden_gain: 2.7, weights.output_gain: 21}
      - {weights.hidden_gain: 2.9, weights.output_gain: 9}

  iris_finer:
    tables: ["5"]
    seed: 141
    rival: 60
    slack: 15
    fixed: {trials: 30, weights.divide_by: sub_connections, network.dt: 0.025}
    switches:
      scaling.hidden_max: [1, 5]
      scaling.output_max: [1, 5]

  # The stages above have undelayed paths and a draw for each sub-connection. Those below try the
  # other answer to each of these two questions, and choose the lag and the ranges again.
  paths_xor:
    tables: [2a, 2b, "3"]
    seed: 143
    rival: 450
    slack: 80
    switches:
      learning.paths: [delayed, undelayed]
      weights.drawn_per: [connection, sub_connection]
      network.spike_lag: [1, 0]
      scaling.hidden_max: [null, 5, 3]
      scaling.output_max: [5, 3, 2, 1]
    starts: [{}, {network.spike_lag: 0}]
    budget: 11

  paths_xor_with_lag:
    tables: [2a, 2b, "3"]
    seed: 143
    rival: 452
    slack: 80
    fixed: {learning.paths: delayed, weights.drawn_per: connection}
    switches:
      scaling.hidden_max: [null]
      scaling.output_max: [3]
    starts:
      - {}
      - {scaling.output_max: 4}
      - {scaling.output_max: null}
      - {scaling.hidden_max: 8, scaling.output_max: 5}

  paths_iris:
    tables: ["5"]
    seed: 144
    rival: 20
    slack: 8
    fixed: {network.dt: 0.1}
    switches:
      learning.paths: [delayed]
      weights.drawn_per: [connection]
      network.spike_lag: [1]
      scaling.hidden_max: [4]
      scaling.output_max: [1]
    starts:
      - {}
      - {scaling.hidden_max: 3}
      - {scaling.hidden_max: 2}
      - {scaling.hidden_max: 2, scaling.output_max: 2}
      - {scaling.output_max: 2}
      - {scaling.hidden_max: null}

  lag_spike_trains:
    tables: ["6"]
    seed: 145
    slack: 100
    fixed: {scaling.hidden_max: 3, scaling.output_max: 3}
    switches:
      network.spike_lag: [1, 0]
      learning.hidden_rate: [1, 3]

  # For the closest reading: each start has at most two departures from the text.
  paths_closest:
    tables: [2a, 2b, "3"]
    seed: 146
    rival: 340
    slack: 70
    fixed: {learning.paths: delayed, weights.drawn_per: connection}
    switches:
      training.max_error: [0.1]
      learning.hidden_rate: [1]
      scaling.output_min: [1]
      scaling.hidden_max: [null]
      scaling.output_max: [3]
    starts:
      - {learning.hidden_rate: 3}
      - {}
      - {learning.hidden_rate: 3, scaling.output_max: 5}
      - {training.max_error: 0.2, learning.hidden_rate: 3}
      - {scaling.output_min: 0, scaling.hidden_max: 3, scaling.output_max: 1}
      - {training.max_error: 0.2, scaling.output_min: 0, scaling.hidden_max: 3, scaling.output_max: 1}

  paths_closest_iris:
    tables: ["5"]
    seed: 147
    values: [8, 10, 12]
    rival: 12
    slack: 8
    fixed:
      {network.dt: 0.1, learning.paths: delayed, weights.drawn_per: connection, learning.hidden_rate: 3}
    switches:
      training.max_error: [0.1]
      scaling.hidden_max: [2]
      scaling.output_max: [2]
    starts:
      - {}
      - {training.max_error: 0.2}
      - {scaling.hidden_max: 4, scaling.output_max: 1}
      - {training.max_error: 0.2, scaling.hidden_max: 4, scaling.output_max: 1}

  # Three times the hidden step costs Iris its fit, so these two try other ranges and twice the step.
  paths_closest_iris_ranges:
    tables: ["5"]
    seed: 147
    values: [8, 10, 12]
    rival: 12
    slack: 8
    fixed:
      {network.dt: 0.1, learning.paths: delayed, weights.drawn_per: connection, training.max_error: 0.1}
    switches:
      learning.hidden_rate: [3, 2]
      scaling.hidden_max: [2]
      scaling.output_max: [1]
    starts:
      - {}
      - {learning.hidden_rate: 2}
      - {learning.hidden_rate: 2, scaling.output_max: 2}
      - {scaling.hidden_max: 1}
      - {scaling.hidden_max: 1, scaling.output_max: 2}
      - {learning.hidden_rate: 2, scaling.hidden_max: 3}

  paths_closest_twice:
    tables: [2a, 2b, "3"]
    seed: 146
    slack: 100
    fixed:
      learning.paths: delayed
      weights.drawn_per: connection
      training.max_error: 0.1
      scaling.hidden_max: null
      scaling.output_max: 3
    switches:
      learning.hidden_rate: [2]
