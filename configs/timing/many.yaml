title: Thirty patterns, each with a target train
task: {name: random_targets, patterns: 30}
