from mresume_cli.data.spikes.reading import SpikeSet as SpikeSet
