title: Random input, and 28 target trains that spell a word
task: {name: spikes, file: picture/list.csv, layout: trains, time_unit: ms}
