// A real business cycle model with stochastic volatility, which a first-order solution cannot see.
// It is estimated at second order by particle Metropolis-Hastings, on SIMULATED data drawn at the values below.

var c (long_name = 'Consumption')
    k (long_name = 'Capital')
    y (long_name = 'Output')
    z (long_name = 'Log productivity')
    g (long_name = 'Log government spending, relative to its steady value')
    v (long_name = 'Log volatility of productivity')
    y_obs (long_name = 'Output, % from its steady state')
    c_obs (long_name = 'Consumption, % from its steady state');

varexo e_z (long_name = 'Productivity')
       e_g (long_name = 'Government spending')
       e_v (long_name = 'Volatility');

parameters alpha beta delta gamma g_share rho_z rho_g rho_v;

alpha = 0.33;  beta = 0.99;  delta = 0.025;  gamma = 2;
g_share = 0.2; rho_z = 0.8;  rho_g = 0.9;    rho_v = 0.9;

model;
  [name = 'Euler equation']
  c^(-gamma) = beta*c(+1)^(-gamma)*(alpha*y(+1)/k + 1 - delta);
  y = exp(z)*k(-1)^alpha;
  c + k + g_share*STEADY_STATE(y)*exp(g) = y + (1 - delta)*k(-1);
  z = rho_z*z(-1) + exp(v)*e_z;
  g = rho_g*g(-1) + e_g;
  v = rho_v*v(-1) + e_v;
  y_obs = 100*log(y/STEADY_STATE(y));
  c_obs = 100*log(c/STEADY_STATE(c));
end;

steady_state_model;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = k^alpha;
  c = (1 - g_share)*y - delta*k;
  z = 0;  g = 0;  v = 0;
  y_obs = 0;  c_obs = 0;
end;

varobs y_obs c_obs;

shocks;
  var e_z; stderr 0.01;
  var e_g; stderr 0.02;
  var e_v; stderr 0.15;
  // A particle filter needs a measurement error on each series.
  var y_obs; stderr 0.5;
  var c_obs; stderr 0.3;
end;

estimated_params;
  rho_z,      beta_pdf,      0.7, 0.15;
  stderr e_z, inv_gamma_pdf, 0.01, 0.005;
  stderr e_v, gamma_pdf,     0.15, 0.07;
end;

estimation(datafile = 'data/risky_rbc_simulated.csv', order = 2, number_of_particles = 3000,
           mh_replic = 8000, mh_drop = 0.25, nograph);
