@#include "long_leads.inc"
stoch_simul(order = 2, pruning, irf = 0, ar = 2);
