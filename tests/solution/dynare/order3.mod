@#include "long_leads.inc"
stoch_simul(order = 3, pruning, irf = 0, ar = 2);
