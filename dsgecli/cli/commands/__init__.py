"""One file for each subcommand, with a Click `command`. Heavy imports belong inside the function."""
