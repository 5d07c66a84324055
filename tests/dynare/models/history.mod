// histval with long lags, a floor, and leads inside a nonlinear term.
var c k y;
varexo z tax;
parameters alpha beta delta;
alpha = 0.3; beta = 0.96; delta = 0.1;
model;
  1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta) + 0.01*(c(+2)*k(-1) - c*k)^2;
  c + k = max(y, 1.3) + (1-delta)*k(-1) - tax(-2);
  y = (z + 0.1*(z(-1) - 1))*(0.5*k(-1) + 0.3*k(-2) + 0.2*k(-3))^alpha;
end;
initval; z = 1; c = 1; k = 3; y = 1.4; end;
steady;
histval; k(0) = 2; k(-2) = 2.5; end;
perfect_foresight_setup(periods=25);
perfect_foresight_solver(tolf=1e-8, no_homotopy);
