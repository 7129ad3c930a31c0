# A trial with a binary endpoint that borrows one historical control arm.
# Put in your own numbers, then run:  elastic-nb report binary.yaml --out reports

title: Zidovudine against placebo in asymptomatic HIV infection
endpoint: binary

# Progression or death on placebo in ACTG019 (Volberding et al. 1990, N Engl J Med 322:941),
# among the patients whose data are in the R package hdbayes.
# Patient rows work too:  - {file: trial.csv, where: {arm: placebo}, outcome: progressed}
historical:
  - {name: ACTG019, n: 404, events: 36}

n_control: 150
n_treatment: 300
effect: -0.05  # treatment rate minus control rate; negative, as fewer events are better
delta: 0.07    # borrowing must stop if the new control rate is this far from history's
alpha: 0.025   # one-sided type I error, if the control rate is as planned

# Optional keys. Remove the "# " before one to use it.
# subtitle: Protocol 001, version 1.0
# control: 0.09                 # the planned control rate; by default, history's
# type1_cap: 0.1                # the most that type I error may reach when controls drift...
# control_range: [0.03, 0.18]   # ...over these true control rates
# elastic_function: step        # borrow all or nothing, in place of the smooth logistic
# compare: [none, pooled, map]  # priors to set beside the elastic one
# sponsor:                      # your own text for the report
#   why_borrow: Say why fewer concurrent controls are justified.
#   delta_rationale: Say why a drift of delta is clinically important.
