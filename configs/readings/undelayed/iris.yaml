title: "Table 5, with undelayed paths and a draw for each sub-connection"
extends: ../../iris
network: {dt: 0.05}
weights: {drawn_per: sub_connection}
learning: {paths: undelayed}
scaling: {hidden_max: 5, output_max: 5}
