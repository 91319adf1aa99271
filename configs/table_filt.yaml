title: The defaults of `table` for FILT; chosen by --set learning.rule=filt
extends: table_spikeprop
learning: {rule: filt, rate: 0.004, hidden_rate: 0.6, tau_q: 3, kappa: 50}
