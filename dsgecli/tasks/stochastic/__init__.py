"""The results of `stoch_simul`, which its subcommands give one at a time."""
