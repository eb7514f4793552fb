@#include "core.inc"
shocks; var e; stderr 0.02; var u; stderr 0.01; end;
varobs y c;
estimated_params; rho, beta_pdf, 0.7, 0.1; stderr e, inv_gamma_pdf, 0.02, 0.02; stderr c, inv_gamma_pdf, 0.01, 0.02; end;
estimation(datafile = 'observed.csv', mh_replic = 0, mode_compute = 4, smoother, filtered_vars, forecast = 3, nograph) y c k a;
shock_decomposition(nograph) y c k a;
