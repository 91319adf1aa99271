title: Five templates jittered by 2 ms, on copies that were not learnt
task: {name: mapping, mapping: templates, patterns: 100, inputs: 100, test_fraction: 0.25}
