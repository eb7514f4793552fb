@#include "long_leads.inc"
stoch_simul(order = 1, irf = 0, hp_filter = 1600, ar = 2) c k q;
