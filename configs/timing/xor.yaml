title: A spike whenever one of two inputs fires without the other, which needs a hidden layer
task: {name: mapping, mapping: xor, patterns: 200, inputs: 10, test_fraction: 0.25}
