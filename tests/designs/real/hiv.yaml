title: Zidovudine against placebo in asymptomatic HIV infection
endpoint: binary
historical:
  - {name: ACTG019, file: actg019.csv, where: {treatment: 0}, outcome: outcome}
n_control: 150
n_treatment: 300
effect: -0.05
delta: 0.07
alpha: 0.025
