rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
# The workflow has a lock of its own, for each name, which a killed run does not leave behind.
nolock: true
# The usual rate over a longer span. The scheduler wakes once a span for every finished job,
# which at one second takes a good part of a core in a long run.
max-jobs-per-timespan: 500/5s
