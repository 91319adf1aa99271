# What the paper's configs gave in the release that wrote run format 3. A run folder that one of
# them began keeps these values where the config has been corrected since. Do not edit them.
capacity: {task.name: teacher, task.patterns: 10, task.inputs: 100, task.span: 100, task.input_rate: 0.05,
  task.min_target_spikes: 2, task.max_target_spikes: 4, network.hidden: 260, network.sub_connections: 1,
  network.dt: 0.5, network.duration: 120, network.refractory: 3, network.spike_lag: 1, weights.divide_by: fan_in,
  weights.hidden_gain: 2.55, weights.output_gain: 4.5, scaling.hidden_min: 1, scaling.hidden_max: null,
  scaling.output_min: 1, scaling.output_max: 5, training.max_error: 0.5, training.error_over: mean,
  training.min_accuracy: 90}
capacity_hidden: {extends: capacity}
capacity_patterns: {extends: capacity}
figure_1: {extends: xor, learning.a_minus: 0.5}
figure_2a:
  extends: capacity
  task.test_jitters: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  task.test_patterns: 500
figure_2b:
  extends: noise
  training.input_jitter: 4
  task.test_jitters: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  task.test_patterns: 150
iris: {task.name: iris, task.test_fraction: 0.25, task.first_target: 10, task.target_step: 4,
  network.hidden: 10, network.sub_connections: 10, network.dt: 0.05, network.duration: 30, network.spike_lag: 1,
  scaling.hidden_min: 1, scaling.hidden_max: 5, scaling.output_min: 1, scaling.output_max: 5,
  training.max_error: 0.2, training.error_over: mean, training.min_accuracy: 95}
noise: {task.name: teacher, task.patterns: 3, task.inputs: 100, task.span: 500, task.input_rate: 0.1,
  task.min_interval: 5, task.min_input_spikes: 15, task.max_input_spikes: 20, task.input_counts: uniform,
  task.min_target_spikes: 5, task.max_target_spikes: 7, network.hidden: 210, network.sub_connections: 1,
  network.dt: 0.5, network.duration: 520, network.refractory: 3, network.spike_lag: 1, weights.divide_by: fan_in,
  weights.hidden_gain: 2.8, weights.output_gain: 12, scaling.hidden_min: 1, scaling.hidden_max: null,
  scaling.output_min: 1, scaling.output_max: 7, training.target_jitter: 1, training.max_error: 0.6,
  training.error_over: mean, training.noisy_patterns: 30, training.min_accuracy: 80}
spike_train_xor: {task.name: spike_train_xor, task.group_size: 20, task.span: 30, task.input_rate: 0.06,
  task.target_rate: 0.2, task.min_interval: 3, task.target_spikes: 3, task.spike_in: whole_train,
  network.hidden: 100, network.sub_connections: 1, network.dt: 0.5, network.duration: 50, network.refractory: 3,
  network.spike_lag: 1, scaling.hidden_min: 1, scaling.hidden_max: 3, scaling.output_min: 1,
  scaling.output_max: 3, training.max_error: 3, training.error_over: sum, training.min_accuracy: 100}
xor: {task.name: xor, network.hidden: 5, network.sub_connections: 12, network.dt: 0.1, network.duration: 30,
  network.spike_lag: 1, neuron.threshold: 0.7, neuron.tau: 7, neuron.tau_r: 12, weights.low: -0.2,
  weights.high: 0.8, weights.divide_by: sub_connections, learning.a_plus: 1.2, learning.a_minus: 0.5,
  learning.tau_plus: 5, learning.tau_minus: 5, learning.non_hebbian: 0.05, scaling.factor: 0.005,
  scaling.hidden_min: 1, scaling.hidden_max: 5, scaling.output_min: 1, scaling.output_max: 4,
  training.max_iterations: 2000, training.max_error: 0.2, training.error_over: sum}
xor_aminus: {extends: xor}
xor_aplus: {extends: xor}
xor_subconnections: {extends: xor, learning.a_minus: 0.6}
claims/ablation_capacity: {extends: capacity}
claims/ablation_iris: {extends: iris, network.sub_connections: 10}
claims/ablation_noise: {extends: noise, training.input_jitter: 2}
claims/ablation_spike_train_xor: {extends: spike_train_xor, network.hidden: 100}
claims/ablation_xor: {extends: xor}
claims/hidden_layers: {extends: xor}
claims/neuron_models: {extends: xor}
claims/single_layer_spike_trains:
  extends: spike_train_xor
  network.hidden: []
claims/single_layer_xor:
  extends: xor
  network.hidden: []
claims/spikeprop_iris: {extends: iris, network.sub_connections: 10}
claims/spikeprop_xor: {extends: xor}
closest/capacity: {extends: capacity}
closest/capacity_hidden: {extends: capacity_hidden}
closest/capacity_patterns: {extends: capacity_patterns}
closest/iris: {extends: iris}
closest/noise: {extends: noise}
closest/spike_train_xor: {extends: spike_train_xor}
closest/xor: {extends: xor, scaling.hidden_max: 3, scaling.output_min: 0, scaling.output_max: 1}
closest/xor_aminus: {extends: xor_aminus, scaling.hidden_max: 3, scaling.output_min: 0, scaling.output_max: 1}
closest/xor_aplus: {extends: xor_aplus, scaling.hidden_max: 3, scaling.output_min: 0, scaling.output_max: 1}
closest/xor_subconnections: {extends: xor_subconnections, scaling.hidden_max: 3, scaling.output_min: 0,
  scaling.output_max: 1}
closest/without/xor_aminus: {extends: closest/xor_aminus}
closest/without/xor_aplus: {extends: closest/xor_aplus}
closest/without/xor_subconnections: {extends: closest/xor_subconnections}
readings/capacity_hidden: {extends: capacity_hidden}
readings/iris: {extends: iris}
readings/noise: {extends: noise}
readings/spike_train_xor: {extends: spike_train_xor}
readings/xor_aminus: {extends: readings/xor_aplus}
readings/xor_aplus: {extends: xor_aplus}
readings/xor_subconnections: {extends: readings/xor_aplus, learning.a_minus: 0.6}
tuned/capacity: {extends: capacity, task.patterns: 30, learning.rate: 0.1, learning.hidden_rate: 10,
  scaling.hidden_max: 5, scaling.output_min: 0, scaling.output_max: null}
tuned/iris: {extends: iris, network.sub_connections: 9, network.duration: 40, network.spike_lag: 0,
  neuron.tau: 18, neuron.tau_r: 14, neuron.afterpotential: summed, weights.low: 0, weights.divide_by: activity,
  weights.hidden_spikes: 1.2, learning.a_plus: 0.15, learning.a_minus: 0.105, learning.tau_plus: 17,
  learning.non_hebbian: 0.019, learning.hidden_rate: 8, scaling.factor: 0.0023, scaling.hidden_max: 3,
  scaling.output_max: null, training.decay: 430, training.input_jitter: 0.1}
tuned/noise: {extends: noise, learning.a_plus: 0.25, learning.a_minus: 0, learning.tau_plus: 8,
  learning.non_hebbian: 0.02, learning.hidden_rate: 120, scaling.every: iteration, scaling.factor: 0.003,
  scaling.hidden_min: 2, scaling.hidden_max: 3, scaling.output_min: 5, scaling.output_max: 7,
  training.input_jitter: 4}
tuned/spike_train_xor: {extends: spike_train_xor, task.spike_in: each_half, network.hidden: 90,
  network.spike_lag: 0, neuron.afterpotential: summed, weights.hidden_gain: 2.2, learning.a_plus: 1.5,
  learning.tau_plus: 7, learning.hidden_rate: 2, scaling.factor: 0.02, scaling.hidden_max: 2,
  scaling.output_min: 0, scaling.output_max: null, training.decay: 700}
tuned/xor: {extends: xor, network.spike_lag: 0, neuron.tau: 4, neuron.afterpotential: summed,
  learning.a_plus: 3.4, learning.a_minus: 0.3, learning.tau_plus: 3.5, learning.non_hebbian: 0.03,
  learning.hidden_rate: 2.7, scaling.factor: 0.0065, scaling.hidden_max: 1, scaling.output_min: 1,
  scaling.output_max: 1, training.decay: 300}
