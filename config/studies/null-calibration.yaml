title: How often each rule finds an effect where there is none
arms:
  noise: [{cohort: no-effect}]
checks: {permutations: 39, leave_one_run_out: true}
