"""What each subcommand does with a model file or a results file. The command line and Python both call these."""
