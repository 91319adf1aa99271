title: A hundred patterns, each with a target train
task: {name: random_targets, patterns: 100}
