// Households who cannot insure their income, sticky wages, and public debt: a small HANK model.
// beta is calibrated so that households hold the debt at the interest rate in `initval`. A period is a quarter.
heterogeneity_dimension households;
var(heterogeneity=households) c (long_name = 'consumption') a (long_name = 'bonds');
varexo(heterogeneity=households) e (long_name = 'earnings ability');
var Y C B T r pi G m;
varexo e_G e_m;
parameters beta sigma r_ss B_ss G_ss kappa phi_pi phi_T;
beta = 0.97; sigma = 2; r_ss = 0.005; B_ss = 2; G_ss = 0.2; kappa = 0.05; phi_pi = 1.5; phi_T = 0.1;

heterogeneity_grids;
e = rouwenhorst(0.96, 0.7, 7);   // persistence, standard deviation of the log, points
a = grid(0, 200, 300);           // lowest, highest, points
end;

model(heterogeneity=households);
c^(-sigma) = beta*(1 + r(+1))*c(+1)^(-sigma) ⟂ a >= 0;
c + a = (1 + r)*a(-1) + (Y - T)*e;
end;

model;
B = SUM(a);
C = Y - G;
B = (1 + r)*B(-1) + G - T;
T = G_ss + r_ss*B_ss + phi_T*(B(-1) - B_ss);
1 + r = (1 + r_ss + phi_pi*pi(-1) + m(-1))/(1 + pi);
pi = kappa*(Y - 1) + pi(+1)/(1 + r_ss);
G - G_ss = 0.8*(G(-1) - G_ss) + e_G;
m = 0.6*m(-1) + e_m;
end;

initval; r = r_ss; end;
shocks; var e_G; stderr 0.01; var e_m; stderr 0.0025; end;
heterogeneity_compute_steady_state(free_parameters = beta);
heterogeneity_solve;
heterogeneity_simulate(irf = 24);
