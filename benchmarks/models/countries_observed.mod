// The ring of economies, with each one's output observed.
@#include "countries.mod"
varobs
@#for j in 1:N
  y@{j}
@#endfor
;
estimated_params;
  kappa, gamma_pdf, 0.1, 0.02;
  phi, normal_pdf, 1.5, 0.1;
  rho, beta_pdf, 0.8, 0.05;
end;
estimation(datafile = 'simulated.csv');
