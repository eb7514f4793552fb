// The basic real business cycle model (Miao 2014, chapters 14 and 15), in levels.
// The steady state sets the weight on leisure so that households work a third of their time.

var y  $Y$   (long_name = 'Output')
    c  $C$   (long_name = 'Consumption')
    i  $I$   (long_name = 'Investment')
    k  $K$   (long_name = 'Capital at the end of the period')
    n  $N$   (long_name = 'Hours')
    w  $w$   (long_name = 'Wage')
    rk $R^k$ (long_name = 'Rental rate')
    z  $z$   (long_name = 'Log productivity');

varexo e $\varepsilon$ (long_name = 'Productivity');

parameters alpha $\alpha$ beta $\beta$ delta $\delta$ chi $\chi$ rho $\rho$ hours $\bar{N}$;

alpha = 0.33;
beta = 0.99;
delta = 0.025;
rho = 0.95;
hours = 0.33;

model;
  [name = 'Euler equation']
  1/c = beta/c(+1)*(rk(+1) + 1 - delta);
  [name = 'Labour supply']
  chi*c/(1 - n) = w;
  [name = 'Production']
  y = exp(z)*k(-1)^alpha*n^(1 - alpha);
  [name = 'Wage']
  w = (1 - alpha)*y/n;
  [name = 'Rental rate']
  rk = alpha*y/k(-1);
  [name = 'Resources']
  y = c + i;
  [name = 'Capital']
  k = (1 - delta)*k(-1) + i;
  [name = 'Productivity']
  z = rho*z(-1) + e;
end;

steady_state_model;
  z = 0;
  n = hours;
  rk = 1/beta - 1 + delta;
  k = n*(alpha/rk)^(1/(1 - alpha));
  y = k^alpha*n^(1 - alpha);
  i = delta*k;
  c = y - i;
  w = (1 - alpha)*y/n;
  chi = w*(1 - n)/c;
end;

shocks;
  var e; stderr 0.01;
end;

steady;
check;
stoch_simul(order = 1, irf = 40, nograph);
