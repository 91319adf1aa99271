title: "Table 2b, with undelayed paths and a draw for each sub-connection"
extends: ../../xor_aminus
weights: {drawn_per: sub_connection}
learning: {paths: undelayed}
scaling: {hidden_max: 5, output_max: 4}
