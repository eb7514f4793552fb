// The goods market clears, or with -Dassets=1 the asset market. GHH preferences, and a cap on saving.
@#ifndef assets
@#define assets = 0
@#endif
heterogeneity_dimension households;
var(heterogeneity=households) c n a;
varexo(heterogeneity=households) e;
var Y B T r pi w g;
varexo eg em;
parameters beta r_ss B_ss phi;
beta = 0.97; r_ss = 0.01; B_ss = 2; phi = 1.5;
heterogeneity_grids; e = rouwenhorst(0.9, 0.3, 5); a = grid(0, 12, 100); end;
model(heterogeneity=households);
1/(c - e*n^3/3) = beta*(1 + r(+1))/(c(+1) - e(+1)*n(+1)^3/3) ⟂ 0 <= a <= 12;
n^2 = w;
c + a = (1 + r)*a(-1) + (Y - T)*e;
end;
model;
@#if assets
SUM(a) = B;
@#else
Y = SUM(c) + g;
@#endif
Y = w^0.5;
B = (1 + r)*B(-1) + g - T;
T = r_ss*B_ss + 0.2*(B(-1) - B_ss);
1 + r = (1 + r_ss + phi*pi(-1) + em(-1))/(1 + pi);
pi = 0.1*(w - 1) + 0.99*pi(+1);
g = 0.7*g(-1) + eg;
end;
initval; r = r_ss; Y = 1; w = 1; B = B_ss; end;
shocks; var eg; stderr 0.01; var em; stderr 0.0025; end;
heterogeneity_compute_steady_state(free_parameters = beta);
heterogeneity_simulate;
