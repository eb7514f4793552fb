// A New Keynesian model in levels, with Rotemberg's (1982) cost of changing prices, on US data for 1983Q1-2007Q4.

var c             $C$         (long_name = 'Consumption')
    n             $N$         (long_name = 'Hours')
    w             $W$         (long_name = 'Real wage')
    y             $Y$         (long_name = 'Output')
    pi            $\Pi$       (long_name = 'Inflation')
    r             $R$         (long_name = 'Interest rate')
    a             $a$         (long_name = 'Productivity')
    d             $d$         (long_name = 'Impatience')
    inflation_obs $\pi^{obs}$ (long_name = 'CPI inflation')
    rate_obs      $R^{obs}$   (long_name = 'Treasury bill rate');

varexo e_a $\varepsilon_a$ (long_name = 'Productivity shock')
       e_d $\varepsilon_d$ (long_name = 'Demand shock')
       e_r $\varepsilon_R$ (long_name = 'Policy shock');

parameters beta   $\beta$    (long_name = 'Discount factor')
           sigma  $\sigma$   (long_name = 'Risk aversion')
           psi    $\psi$     (long_name = 'Disutility of work')
           theta  $\theta$   (long_name = 'Elasticity of demand')
           cost   $\varphi$  (long_name = 'Cost of changing prices')
           phi_pi $\phi_\pi$ (long_name = 'Response to inflation')
           phi_y  $\phi_y$   (long_name = 'Response to output')
           rho_r  $\rho_R$   (long_name = 'Interest rate smoothing')
           rho_a  $\rho_a$   (long_name = 'Persistence of productivity')
           rho_d  $\rho_d$   (long_name = 'Persistence of demand')
           target $\pi^*$    (long_name = 'Inflation target, % a year');

beta = 0.995;  sigma = 2;    psi = 10;     theta = 6;    cost = 60;
phi_pi = 1.5;  phi_y = 0.1;  rho_r = 0.7;  rho_a = 0.9;  rho_d = 0.85;  target = 3;

model;
  # trend = 1 + target/400;
  # discount = beta*exp(d(+1) - d)*(c/c(+1))^sigma;
  1 = discount*r/pi(+1);
  w = psi*n*c^sigma;
  y = exp(a)*n;
  c = y*(1 - cost/2*(pi/trend - 1)^2);
  cost*(pi/trend - 1)*pi/trend = 1 - theta + theta*w/exp(a) + discount*cost*(pi(+1)/trend - 1)*pi(+1)/trend*y(+1)/y;
  r = r(-1)^rho_r*(trend/beta*(pi/trend)^phi_pi*(y/steady_state(y))^phi_y)^(1 - rho_r)*exp(e_r);
  a = rho_a*a(-1) + e_a;
  d = rho_d*d(-1) + e_d;
  inflation_obs = 400*(pi - 1);
  rate_obs = 400*(r - 1);
end;

initval;
  c = 0.3; n = 0.3; y = 0.3; w = 0.8; pi = 1.0075; r = 1.0125; inflation_obs = 3; rate_obs = 5;
end;

shocks;
  var e_a; stderr 0.007;
  var e_d; stderr 0.015;
  var e_r; stderr 0.002;
end;

// These hold at every posterior draw too.
calibration_targets;
  psi: n = 1/3;
  beta: rate_obs - inflation_obs = 2;
end;

varobs inflation_obs rate_obs;

estimated_params;
  sigma,      gamma_pdf,     2,     0.5;
  cost,       gamma_pdf,     60,    20;
  phi_pi,     gamma_pdf,     1.5,   0.25;
  rho_r,      beta_pdf,      0.7,   0.1;
  rho_a,      beta_pdf,      0.7,   0.15;
  rho_d,      beta_pdf,      0.7,   0.15;
  target,     gamma_pdf,     3,     1;
  stderr e_a, inv_gamma_pdf, 0.007, 0.005;
  stderr e_d, inv_gamma_pdf, 0.015, 0.01;
  stderr e_r, inv_gamma_pdf, 0.002, 0.001;
end;

stoch_simul(order = 1, irf = 16);

// The 96th period of the file is 1983Q1.
estimation(datafile = '../data/us_macro.csv', first_obs = 96, nobs = 100, mh_replic = 100000, nograph);
