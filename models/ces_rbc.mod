// A real business cycle model with CES technology, simulated and then estimated on its own output:
//
//   dsge simulate ces_rbc.mod --format csv | dsge estimate ces_rbc.mod --data -
//
// One shock can explain one observed series. Its level, variance and persistence inform the three
// estimated parameters, whose true values are 0.45, 0.357 and 2.

var y $y$ (long_name = 'Output')
    c $c$ (long_name = 'Consumption')
    i $i$ (long_name = 'Investment')
    k $k$ (long_name = 'Capital at the end of the period')
    l $l$ (long_name = 'Hours')
    a $a$ (long_name = 'Log productivity');

varexo e $\varepsilon$ (long_name = 'Productivity');

parameters alpha $\alpha$ (long_name = 'Weight on capital')
           theta $\theta$ (long_name = 'Weight on consumption')
           tau   $\tau$   (long_name = 'Risk aversion')
           psi   $\psi$   (long_name = 'One less the inverse elasticity of substitution')
           beta  $\beta$  (long_name = 'Discount factor')
           delta $\delta$ (long_name = 'Depreciation')
           rho   $\rho$   (long_name = 'Persistence of productivity');

alpha = 0.45;  theta = 0.357;  tau = 2;
psi = -0.1;    beta = 0.99;    delta = 0.02;  rho = 0.8;

model;
  # uc = theta*(c^theta*(1 - l)^(1 - theta))^(1 - tau)/c;
  # uc_next = theta*(c(+1)^theta*(1 - l(+1))^(1 - theta))^(1 - tau)/c(+1);

  [name = 'Euler equation']
  uc = beta*uc_next*(alpha*exp(psi*a(+1))*(y(+1)/k)^(1 - psi) + 1 - delta);
  [name = 'Labour supply']
  (1 - theta)/theta*c/(1 - l) = (1 - alpha)*exp(psi*a)*(y/l)^(1 - psi);
  [name = 'Production']
  y = exp(a)*(alpha*k(-1)^psi + (1 - alpha)*l^psi)^(1/psi);
  [name = 'Resources']
  y = c + i;
  [name = 'Capital']
  k = (1 - delta)*k(-1) + i;
  [name = 'Productivity']
  a = rho*a(-1) + e;
end;

steady_state_model;
  y_k = ((1/beta - 1 + delta)/alpha)^(1/(1 - psi));
  l_k = ((y_k^psi - alpha)/(1 - alpha))^(1/psi);
  c_l = (y_k - delta)/l_k;
  wage = (1 - alpha)*(y_k/l_k)^(1 - psi);
  l = 1/(1 + (1 - theta)/theta*c_l/wage);
  k = l/l_k;
  y = y_k*k;
  c = c_l*l;
  i = delta*k;
  a = 0;
end;

shocks;
  var e; stderr 0.01;
end;

stoch_simul(order = 1, periods = 400, irf = 20, nograph);

varobs y;

estimated_params;
  alpha, beta_pdf,  0.4, 0.05;
  theta, beta_pdf,  0.3, 0.05;
  tau,   gamma_pdf, 2.5, 0.75;
end;

estimation(datafile = 'data/ces_rbc_simulated.csv', nobs = 100, mh_replic = 20000, mh_nblocks = 3, nograph);
