// The small New Keynesian model of An and Schorfheide (2007), with the priors of Herbst and
// Schorfheide (2015), on US data for 1983Q1-2007Q4. Variables are percent deviations from trend.

var y             $y$              (long_name = 'Output')
    pi            $\pi$            (long_name = 'Inflation')
    r             $R$              (long_name = 'Interest rate')
    g             $g$              (long_name = 'Government spending')
    z             $z$              (long_name = 'Technology growth')
    growth_obs    $\Delta y^{obs}$ (long_name = 'GDP growth per head, % a quarter')
    inflation_obs $\pi^{obs}$      (long_name = 'CPI inflation, % a year')
    rate_obs      $R^{obs}$        (long_name = 'Treasury bill rate, % a year');

varexo e_r $\varepsilon_R$ (long_name = 'Monetary policy')
       e_g $\varepsilon_g$ (long_name = 'Spending')
       e_z $\varepsilon_z$ (long_name = 'Technology');

parameters tau     $\tau$      (long_name = 'Risk aversion')
           kappa   $\kappa$    (long_name = 'Slope of the Phillips curve')
           psi_pi  $\psi_\pi$  (long_name = 'Policy response to inflation')
           psi_y   $\psi_y$    (long_name = 'Policy response to the output gap')
           rho_r   $\rho_R$    (long_name = 'Interest rate smoothing')
           rho_g   $\rho_g$    (long_name = 'Persistence of spending')
           rho_z   $\rho_z$    (long_name = 'Persistence of technology growth')
           r_star  $r^{*}$     (long_name = 'Discount rate, % a year')
           pi_star $\pi^{*}$   (long_name = 'Inflation target, % a year')
           gamma   $\gamma$    (long_name = 'Trend growth, % a quarter');

tau = 2;       kappa = 0.5;   psi_pi = 1.5;  psi_y = 0.5;
rho_r = 0.8;   rho_g = 0.95;  rho_z = 0.9;
r_star = 0.5;  pi_star = 3;   gamma = 0.5;

model(linear);
  # beta = 1/(1 + r_star/400);

  [name = 'Euler equation']
  y - g = y(+1) - g(+1) - (r - pi(+1) - z(+1))/tau;
  [name = 'Phillips curve']
  pi = beta*pi(+1) + kappa*(y - g);
  [name = 'Policy rule']
  r = rho_r*r(-1) + (1 - rho_r)*(psi_pi*pi + psi_y*(y - g)) + e_r;
  [name = 'Government spending']
  g = rho_g*g(-1) + e_g;
  [name = 'Technology growth']
  z = rho_z*z(-1) + e_z;

  [name = 'Observed growth']
  growth_obs = gamma + y - y(-1) + z;
  [name = 'Observed inflation']
  inflation_obs = pi_star + 4*pi;
  [name = 'Observed interest rate']
  rate_obs = pi_star + r_star + 4*gamma + 4*r;
end;

varobs growth_obs inflation_obs rate_obs;

shocks;
  var e_r; stderr 0.2;
  var e_g; stderr 0.65;
  var e_z; stderr 0.25;

  // Measurement errors: a fifth of each series' standard deviation in the sample.
  var growth_obs;    stderr 0.11;
  var inflation_obs; stderr 0.38;
  var rate_obs;      stderr 0.45;
end;

estimated_params;
  tau,        gamma_pdf,     2.0, 0.5;
  kappa,      uniform_pdf,   , , 0, 1;
  psi_pi,     gamma_pdf,     1.5, 0.25;
  psi_y,      gamma_pdf,     0.5, 0.25;
  rho_r,      uniform_pdf,   , , 0, 1;
  rho_g,      uniform_pdf,   , , 0, 1;
  rho_z,      uniform_pdf,   , , 0, 1;
  r_star,     gamma_pdf,     0.5, 0.5;
  pi_star,    gamma_pdf,     7.0, 2.0;
  gamma,      normal_pdf,    0.4, 0.2;
  stderr e_r, inv_gamma_pdf, 0.5013, 0.2621;
  stderr e_g, inv_gamma_pdf, 1.2533, 0.6551;
  stderr e_z, inv_gamma_pdf, 0.6267, 0.3276;
end;

estimated_params_init(use_calibration);
end;

// The 96th period of the file is 1983Q1.
estimation(datafile = 'data/us_macro.csv', first_obs = 96, nobs = 100,
           mh_replic = 100000, mh_nblocks = 2, mh_drop = 0.25, nograph);
