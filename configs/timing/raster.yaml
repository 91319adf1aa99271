title: One pattern with twenty target trains
task: {name: random_targets, patterns: 1, outputs: 20, span: 500}
