"""The exact likelihood of the first-order solution, by the Kalman filter, and its smoother."""
