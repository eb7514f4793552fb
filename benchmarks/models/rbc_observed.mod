// The RBC model with output observed. -DCLOSED_FORM=1 gives it the formulas of its steady state.
// -DTARGETS=1 has two parameters meet targets at every draw.
@#include "rbc_core.inc"
@#ifdef CLOSED_FORM
steady_state_model;
  z = 0;
  per_hour = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  w = (1 - alpha)*per_hour^alpha;
  n = w/(w + chi*(per_hour^alpha - delta*per_hour));
  k = per_hour*n;
  y = per_hour^alpha*n;
  i = delta*k;
  c = y - i;
end;
@#endif
@#ifdef TARGETS
calibration_targets; beta: k/y = 9.4; chi: n = 0.33; end;
@#endif
shocks; var e = 0.01^2; end;
stoch_simul(order = 1, irf = 0, nograph);
varobs y;
estimated_params;
  alpha, beta_pdf, 0.33, 0.02;
  delta, beta_pdf, 0.025, 0.005;
@#ifndef TARGETS
  chi, gamma_pdf, 1.75, 0.2;
@#endif
  rho, beta_pdf, 0.9, 0.05;
  stderr e, inv_gamma_pdf, 0.01, 0.01;
end;
estimation(datafile = 'simulated.csv');
