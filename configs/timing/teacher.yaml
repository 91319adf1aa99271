title: What a random neuron fires, on patterns that were not learnt
task: {name: mapping, mapping: teacher, patterns: 200, inputs: 50, test_fraction: 0.25}
