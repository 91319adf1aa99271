title: Ten patterns on only twenty inputs
task: {name: random_targets, patterns: 10, inputs: 20}
