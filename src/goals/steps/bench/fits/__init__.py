"""Private: what a stage asks of a replicate. A module has `fit(replicate, settings)`, which gives
arrays by name. One fit may give several results, whose arrays are then named "result/part"."""
