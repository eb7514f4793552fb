// One growth model estimated four ways, on SIMULATED data drawn at the values below:
//   dsge run matching.mod -DMETHOD=1    generalised method of moments
//                         -DMETHOD=2    simulated method of moments, on HP-filtered series
//                         -DMETHOD=3    response matching
//                         -DMETHOD=4    indirect inference

@#ifndef METHOD
  @#define METHOD = 1
@#endif

var c (long_name = 'Consumption')
    k (long_name = 'Capital')
    y (long_name = 'Output')
    z (long_name = 'Log productivity')
    y_obs (long_name = 'Output, % from its steady state')
    c_obs (long_name = 'Consumption, % from its steady state');

varexo e (long_name = 'Productivity');

parameters alpha beta delta gamma rho;

alpha = 0.33;  beta = 0.96;  delta = 0.1;  gamma = 2;  rho = 0.7;

model;
  c^(-gamma) = beta*c(+1)^(-gamma)*(alpha*y(+1)/k + 1 - delta);
  y = exp(z)*k(-1)^alpha;
  c + k = y + (1 - delta)*k(-1);
  z = rho*z(-1) + e;
  y_obs = 100*log(y/STEADY_STATE(y));
  c_obs = 100*log(c/STEADY_STATE(c));
end;

steady_state_model;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = k^alpha;
  c = y - delta*k;
  z = 0;  y_obs = 0;  c_obs = 0;
end;

varobs y_obs c_obs;

shocks;
  var e; stderr 0.02;
  var c_obs; stderr 0.3;
end;

estimated_params;
  rho,      0.5,  0, 0.99;
  stderr e, 0.01, 0, 1;
end;

matched_moments;
  y_obs^2;
  c_obs^2;
  y_obs*c_obs;
  y_obs*y_obs(-1);
end;

// The model's own responses at the values above, rounded. A weight is one over a variance.
matched_irfs;
  var y_obs; varexo e; periods 1 2 4 8; values 2.0 1.6 1.1 0.6; weights 100;
  var c_obs; varexo e; periods 1 4 8;   values 0.7 0.8 0.6;     weights 100;
end;

@#if METHOD == 1
  method_of_moments(mom_method = GMM, datafile = 'data/matching_simulated.csv', order = 2);
@#elseif METHOD == 2
  method_of_moments(mom_method = SMM, datafile = 'data/matching_simulated.csv', hp_filter = 100);
@#elseif METHOD == 3
  method_of_moments(mom_method = IRF_MATCHING);
@#else
  method_of_moments(mom_method = INDIRECT_INFERENCE, datafile = 'data/matching_simulated.csv', var_lags = 1);
@#endif
