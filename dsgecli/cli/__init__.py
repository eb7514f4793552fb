"""The `dsge` command."""
