// Written with its trend, and detrended by deflators. The kinks sit at the steady state.
parameters alpha beta;
alpha = 0.3; beta = 0.96;
var g slack;
trend_var(growth_factor=g) A;
var(deflator=A) c k;
varexo e;
model;
  1/c = beta/c(+1)*(alpha*(k/A(+1))^(alpha-1) + 0.9);
  c + k = A^(1-alpha)*k(-1)^alpha + 0.9*k(-1);
  log(g) = 0.01 + 0.5*log(g(-1)) + e;
  slack = max(e, 0) + 2*max(0, e) + 4*abs(e) + 8*min(e, 0) + 16*min(0, e);
end;
initval; g = 1.02; c = 1; k = 2; end;
steady;
shocks; var e; stderr 0.01; end;
stoch_simul(order=1, irf=12, nograph, noprint);
