// A permanent change, a passing shock, a history, a long lead and a floor.
var y p r; varexo d g;
model;
  y = 0.6*y(+1) + 0.2*y(+2) + 0.1*y(-2) - 0.5*(r - p(+1) - 0.01) + d;
  p = 0.9*p(+1) + 0.1*y + y^2 + g;
  r = max(0, 0.01 + 1.5*p + 0.2*y);
end;
initval; r = 0.01; end;
steady;
histval; y(0) = 0.01; y(-1) = -0.02; end;
shocks; var d; periods 1:3 5; values -0.012 0.004; var g; periods 2; values 0.002; end;
perfect_foresight_setup(periods = 25);
perfect_foresight_solver(tolf = 1e-12, tolx = 1e-12);
