control: {file: actg036.csv, where: {treatment: 0}, outcome: outcome}
treatment: {file: actg036.csv, where: {treatment: 1}, outcome: outcome}
