title: Zidovudine against placebo, with baseline covariates in the congruence measure
endpoint: binary
historical:
  - {name: ACTG019, file: actg019.csv, where: {treatment: 0}, outcome: outcome}
covariates:
  - {name: age, kind: continuous, delta: 5}
  - {name: race, kind: binary, delta: -0.1}
  - {name: cd4, kind: continuous, delta: -50}
n_control: 150
n_treatment: 300
effect: -0.05
delta: 0.07
alpha: 0.025
