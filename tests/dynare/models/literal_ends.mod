// Without steady, initval and endval stand as written. MATLAB then edits the arrays.
var c k y;
varexo z tax;
parameters alpha beta delta;
alpha = 0.3; beta = 0.96; delta = 0.1;
model;
  1/c = beta/c(+1)*((1 - tax)*alpha*y(+1)/k + 1 - delta);
  c + k = y + (1-delta)*k(-1);
  y = z*k(-1)^alpha;
end;
initval; z = 1; c = 1; k = 2; y = 1.4; end;
endval; c = 1.05; k = 3; end;
perfect_foresight_setup(periods=15);
oo_.exo_simul(3:5, 2) = [0.1; 0.2; 0.3];
oo_.endo_simul(2, 1) = 0.9*oo_.endo_simul(2, 1);
perfect_foresight_solver(tolf=1e-8, no_homotopy);
