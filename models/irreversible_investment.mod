// A real business cycle model in which investment cannot fall below a share of its steady value.
// The constraint binds in about three periods in ten, which no perturbation can see:
//   dsge solve irreversible_investment.mod --method perturbation

var c  (long_name = 'Consumption')
    i  (long_name = 'Investment')
    k  (long_name = 'Capital')
    y  (long_name = 'Output')
    mu (long_name = 'Multiplier on the constraint, in units of consumption')
    z  (long_name = 'Log productivity');

varexo e (long_name = 'Productivity');

parameters alpha beta delta gamma rho floor_share;

alpha = 0.33;  beta = 0.96;  delta = 0.1;
gamma = 2;     rho = 0.9;    floor_share = 0.95;

model;
  [name = 'Euler equation']
  c^(-gamma)*(1 - mu) = beta*c(+1)^(-gamma)*(alpha*y(+1)/k + (1 - delta)*(1 - mu(+1)));
  [name = 'Irreversibility']
  min(mu, i/STEADY_STATE(i) - floor_share) = 0;
  [name = 'Production']
  y = exp(z)*k(-1)^alpha;
  [name = 'Resources']
  y = c + i;
  [name = 'Capital']
  k = (1 - delta)*k(-1) + i;
  [name = 'Productivity']
  z = rho*z(-1) + e;
end;

steady_state_model;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = k^alpha;
  i = delta*k;
  c = y - i;
  mu = 0;
  z = 0;
end;

shocks;
  var e; stderr 0.013;
end;

stoch_simul(method = projection, periods = 2000, irf = 20, nograph);
