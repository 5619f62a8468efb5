lagfold_tests(lagfold_cli lagfold::lagfold)
add_dependencies(cli_tests lagfold)
