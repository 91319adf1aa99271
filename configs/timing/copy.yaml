title: One of twenty inputs, 10 ms later, on patterns that were not learnt
task: {name: mapping, mapping: copy, patterns: 200, inputs: 20, test_fraction: 0.25}
