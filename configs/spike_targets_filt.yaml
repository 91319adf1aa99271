title: The defaults for precise target trains with FILT; chosen by --set learning.rule=filt
extends: spike_targets
network: {hidden: 128}
weights: {hidden_mean: -1.5, output_spread: 0.5}
learning: {rule: filt, rate: 0.05, hidden_rate: 0.3}
training: {max_iterations: 400, decay: 20}
