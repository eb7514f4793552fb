"""What `dsge report`, `dsge plot` and the LaTeX commands show."""
