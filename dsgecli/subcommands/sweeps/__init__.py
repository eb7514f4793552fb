"""`--sweep` and `--versus`: one subcommand at many values, or on many models."""
