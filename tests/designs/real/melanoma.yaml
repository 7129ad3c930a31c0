title: Interferon against observation in resected melanoma
endpoint: survival
historical:
  - {name: E1684, file: E1684.csv, where: {treatment: 0}, time: failtime, event: failcens}
time_unit: years
cuts: [0.25, 0.5, 1, 2]
follow_up: 4
n_control: 100
n_treatment: 200
effect: 0.7
delta: 1.9
alpha: 0.025
