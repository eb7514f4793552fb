// A structural VAR(1) in US growth and inflation, 1983Q1-2007Q4, with improper flat priors.
// The impact matrix is lower triangular: the second shock moves growth with a lag only.

var growth_obs    $\Delta y$ (long_name = 'GDP growth per head, % a quarter')
    inflation_obs $\pi$      (long_name = 'CPI inflation, % a year');

varexo u1 $u_1$ (long_name = 'Growth')
       u2 $u_2$ (long_name = 'Inflation');

parameters a11 $a_{11}$ a12 $a_{12}$ a21 $a_{21}$ a22 $a_{22}$ c11 $c_{11}$ c21 $c_{21}$ c22 $c_{22}$;

a11 = 0.3;  a12 = 0;
a21 = 0;    a22 = 0.3;
c11 = 0.5;
c21 = 0;    c22 = 1.5;

model(linear);
  growth_obs = a11*growth_obs(-1) + a12*inflation_obs(-1) + c11*u1;
  inflation_obs = a21*growth_obs(-1) + a22*inflation_obs(-1) + c21*u1 + c22*u2;
end;

shocks;
  var u1 = 1;
  var u2 = 1;
end;

varobs growth_obs inflation_obs;

// A positive diagonal fixes the sign of each shock.
estimated_params;
  a11, 0.3, , , uniform_pdf, , , -Inf, Inf;
  a12, 0,   , , uniform_pdf, , , -Inf, Inf;
  a21, 0,   , , uniform_pdf, , , -Inf, Inf;
  a22, 0.3, , , uniform_pdf, , , -Inf, Inf;
  c11, 0.5, , , uniform_pdf, , , 0, Inf;
  c21, 0,   , , uniform_pdf, , , -Inf, Inf;
  c22, 1.5, , , uniform_pdf, , , 0, Inf;
end;

// The data are demeaned, and the likelihood is conditional on the first period, so that the mode is
// the least squares estimate.
estimation(datafile = 'data/us_macro.csv', first_obs = 96, nobs = 100, prefilter = 1, presample = 1,
           mh_replic = 50000, mh_nblocks = 2, nograph);
