# scripts/run --profile profiles/slurm
# The heavy rules work out their own memory and time from the size of the data, and ask for a
# multiple of it on each retry. Add your site's slurm_account and slurm_partition below.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
default-resources:
  mem_mb: 3000 * attempt
  runtime: 20 * attempt
