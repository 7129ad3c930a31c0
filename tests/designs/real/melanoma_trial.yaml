control: {file: E1690.csv, where: {treatment: 0}, time: failtime, event: failcens}
treatment: {file: E1690.csv, where: {treatment: 1}, time: failtime, event: failcens}
