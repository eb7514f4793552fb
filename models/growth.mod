// The stochastic growth model, estimated on SIMULATED data in which capital is measured with a
// serially correlated error. Such an error is one more state, which agents ignore.
// The data are drawn at the values below.

var c     $c$       (long_name = 'Consumption')
    k     $k$       (long_name = 'Capital at the start of the period')
    z     $z$       (long_name = 'Log productivity')
    u     $u$       (long_name = 'Error in measured capital, %')
    c_obs $c^{obs}$ (long_name = 'Consumption, % from its steady state')
    k_obs $k^{obs}$ (long_name = 'Measured capital, % from its steady state');

predetermined_variables k;

varexo e_z $\varepsilon_z$ (long_name = 'Productivity')
       e_u $\varepsilon_u$ (long_name = 'Mismeasurement');

parameters alpha $\alpha$ beta $\beta$ delta $\delta$ gamma $\gamma$ rho $\rho$ psi $\psi$;

alpha = 0.33;  beta = 0.99;  delta = 0.025;
gamma = 2;     rho = 0.9;    psi = 0.7;

model;
  [name = 'Euler equation']
  c^(-gamma) = beta*c(+1)^(-gamma)*(alpha*exp(z(+1))*k(+1)^(alpha - 1) + 1 - delta);
  [name = 'Resources']
  c + k(+1) = exp(z)*k^alpha + (1 - delta)*k;
  [name = 'Productivity']
  z = rho*z(-1) + e_z;
  [name = 'Measurement error']
  u = psi*u(-1) + e_u;
  [name = 'Observed consumption']
  c_obs = 100*log(c/STEADY_STATE(c));
  [name = 'Observed capital']
  k_obs = 100*log(k/STEADY_STATE(k)) + u;
end;

steady_state_model;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  c = k^alpha - delta*k;
  z = 0;
  u = 0;
  c_obs = 0;
  k_obs = 0;
end;

shocks;
  var e_z; stderr 0.01;
  var e_u; stderr 0.3;
end;

stoch_simul(order = 1, irf = 40, nograph);

varobs c_obs k_obs;

estimated_params;
  gamma,      gamma_pdf,     1.5, 0.5;
  rho,        beta_pdf,      0.8, 0.1;
  psi,        beta_pdf,      0.5, 0.2;
  stderr e_z, inv_gamma_pdf, 0.01, inf;
  stderr e_u, inv_gamma_pdf, 0.5, inf;
end;

estimation(datafile = 'data/growth_simulated.csv', mh_replic = 30000, mh_nblocks = 2, nograph);
