var y $y$ (long_name='Output, Δ') c k a;
varexo e u;
parameters alpha $\alpha$ beta delta rho;
alpha = 0.33; beta = 0.98; delta = 0.1; rho = 0.8;
model;
[name='Euler']
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);
y = exp(a)*k(-1)^alpha;
k = y - c + (1 - delta)*k(-1) + u;
a = rho*a(-1) - 0.1*a(-2) + e;
end;
steady_state_model;
a = e/(1.1 - rho); k = (alpha*exp(a)/(1/beta - 1 + delta))^(1/(1 - alpha)); y = exp(a)*k^alpha; c = y - delta*k + u;
end;
