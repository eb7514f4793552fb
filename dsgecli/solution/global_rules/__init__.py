"""Global solutions: decision rules that hold over a box of states, not only near the steady state."""
