// A small New Keynesian economy for a forecasting round; the Makefile beside it runs one for each vintage of the data.
// The vintages are simulated from it. Each lacks growth in its last quarter, and revises growth in the quarters before.

var gap       (long_name = 'Output gap')
    pi r demand cost
    growth    (long_name = 'GDP growth, % a quarter')
    inflation (long_name = 'Inflation, % a year')
    rate      (long_name = 'Policy rate, % a year');

varexo e_demand (long_name = 'Demand')
       e_cost   (long_name = 'Costs')
       e_rate   (long_name = 'Monetary policy')
       e_trend  (long_name = 'Potential output');

parameters habit slope response smoothing persistence;
habit = 0.5;  slope = 0.08;  response = 1.6;  smoothing = 0.75;  persistence = 0.7;

model(linear);
  gap = habit*gap(-1) + (1 - habit)*gap(+1) - 0.2*(r - pi(+1)) + demand;
  pi = 0.25*pi(-1) + 0.7*pi(+1) + slope*gap + cost;
  r = smoothing*r(-1) + (1 - smoothing)*(response*pi + 0.2*gap) + e_rate;
  demand = persistence*demand(-1) + e_demand;
  cost = 0.6*cost(-1) + e_cost - 0.4*e_cost(-1);

  growth = 0.5 + gap - gap(-1) + e_trend;
  inflation = 2 + 4*pi;
  rate = 3.5 + 4*r;
end;

epilogue;
  yearly_growth = growth + growth(-1) + growth(-2) + growth(-3);
end;

shocks;
  var e_demand; stderr 0.08;
  var e_cost;   stderr 0.1;
  var e_rate;   stderr 0.1;
  var e_trend;  stderr 0.3;
  var inflation; stderr 0.2;
end;

varobs growth inflation rate;

estimated_params;
  slope,           gamma_pdf,     0.08, 0.03;
  response,        gamma_pdf,     1.6,  0.2;
  smoothing,       beta_pdf,      0.75, 0.1;
  persistence,     beta_pdf,      0.7,  0.1;
  stderr e_demand, inv_gamma_pdf, 0.1,  0.05;
  stderr e_cost,   inv_gamma_pdf, 0.1,  0.05;
  stderr e_rate,   inv_gamma_pdf, 0.1,  0.05;
  stderr e_trend,  inv_gamma_pdf, 0.3,  0.1;
end;

estimation(datafile = 'vintages/2019Q2.csv', mh_replic = 40000, mh_nblocks = 2, mh_drop = 0.25, nograph);
