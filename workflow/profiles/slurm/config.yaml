# somabci run STUDY --workflow-profile slurm; see docs/cluster.md.
executor: slurm
jobs: 100
# The cores of one Slurm job: a group runs this many of its jobs at a time.
cores: 2
latency-wait: 60
rerun-incomplete: true
nolock: true
scheduler: greedy

# A session takes seconds, so ten go into one Slurm job.
groups: [to_bids=sessions, decode=sessions, figure=figures]
group-components: [sessions=10, figures=30]

default-resources: {mem_mb: 1000, runtime: 5}
