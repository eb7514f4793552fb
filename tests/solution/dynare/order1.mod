@#include "long_leads.inc"
stoch_simul(order = 1, irf = 6, ar = 2);
