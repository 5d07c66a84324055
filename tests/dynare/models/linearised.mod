// The first-order approximation, after a homotopy to the steady state.
var c k y;
varexo z tax;
parameters alpha beta delta;
alpha = 0.3; beta = 0.96; delta = 0.1;
model;
  1/c = beta/c(+1)*((1 - tax)*alpha*y(+1)/k + 1 - delta);
  c + k = y + (1-delta)*k(-1);
  y = z*k(-1)^alpha;
end;
initval; z = 1; c = 1; k = 3; y = 1.4; end;
homotopy_setup; alpha, 0.6; z, 1, 3; end;
steady(homotopy_mode=1, homotopy_steps=20, tolf=1e-12);
shocks; var z; periods 3:4; values 4; end;
perfect_foresight_setup(periods=40);
perfect_foresight_solver(linear_approximation);
