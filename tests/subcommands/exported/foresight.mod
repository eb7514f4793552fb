@#include "core.inc"
initval; e = 0; end; steady;
endval; e = 0.01; end; steady;
shocks; var u; periods 2:3; values 0.05; end;
perfect_foresight_setup(periods = 40);
perfect_foresight_solver(tolf = 1e-12, tolx = 1e-12);
