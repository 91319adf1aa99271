title: One long pattern with a fast target train
task: {name: random_targets, patterns: 1, inputs: 200, span: 400, target_rate: 0.04}
