"""All that shows a run's records to MATLAB code: `M_`, `oo_`, `options_`, Dynare's functions, and scripts."""
