from elastic_nb.cli import main

main()
