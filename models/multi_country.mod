// N countries share risk in complete markets, and pay to adjust their capital. Each brings two states.
//   dsge run multi_country.mod -DN=4

@#ifndef N
  @#define N = 3
@#endif

var c (long_name = 'Consumption in each country');
@#for j in 1:N
  var k@{j} z@{j};
  varexo e@{j};
@#endfor

parameters alpha beta delta gamma phi rho A;

alpha = 0.36;  beta = 0.99;  delta = 0.025;
gamma = 2;     phi = 0.5;    rho = 0.95;
// Steady capital is then 1.
A = (1/beta - 1 + delta)/alpha;

model;
  @#for j in 1:N
    # g@{j} = k@{j}/k@{j}(-1) - 1;
    # next_g@{j} = k@{j}(+1)/k@{j} - 1;
    [name = 'Euler equation @{j}']
    c^(-gamma)*(1 + phi*g@{j}) = beta*c(+1)^(-gamma)*(
      1 - delta + alpha*A*exp(z@{j}(+1))*k@{j}^(alpha - 1) + phi*next_g@{j}*(1 + next_g@{j}/2));
    z@{j} = rho*z@{j}(-1) + e@{j};
  @#endfor
  [name = 'World resources']
  @{N}*c = 0
  @#for j in 1:N
    + A*exp(z@{j})*k@{j}(-1)^alpha + (1 - delta - phi/2*g@{j}^2)*k@{j}(-1) - k@{j}
  @#endfor
  ;
end;

steady_state_model;
  c = A - delta;
  @#for j in 1:N
    k@{j} = 1;
    z@{j} = 0;
  @#endfor
end;

shocks;
  @#for j in 1:N
    var e@{j}; stderr 0.01;
  @#endfor
end;

stoch_simul(method = smolyak, periods = 1000, irf = 20, nograph) c k1 k2;
