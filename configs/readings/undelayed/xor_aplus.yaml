title: "Table 2a, with undelayed paths and a draw for each sub-connection"
extends: ../../xor_aplus
weights: {drawn_per: sub_connection}
learning: {paths: undelayed}
scaling: {hidden_max: 5, output_max: 4}
