rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
# Outputs are written atomically, so a killed run can resume without unlocking.
nolock: true
