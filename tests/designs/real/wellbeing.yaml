title: Physical well-being 18 months into adjuvant chemotherapy
endpoint: normal
historical:
  - {name: IBCSG VI, file: IBCSG_hist.csv, where: {reintroduction: 0}, outcome: phys18}
n_control: 40
n_treatment: 80
effect: 8
delta: 14
alpha: 0.025
