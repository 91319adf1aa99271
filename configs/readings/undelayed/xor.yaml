title: "XOR, one condition, with undelayed paths and a draw for each sub-connection"
extends: ../../xor
weights: {drawn_per: sub_connection}
learning: {paths: undelayed}
scaling: {hidden_max: 5, output_max: 4}
