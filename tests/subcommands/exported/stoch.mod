@#include "core.inc"
shocks; var e; stderr 0.02; var u; stderr 0.01; corr e, u = 0.3; end;
steady; check;
stoch_simul(order = 1, irf = 6, ar = 2, conditional_variance_decomposition = [1 4], nograph);
