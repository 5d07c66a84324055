// Growth with three correlated shocks, a long lag and a lagged shock. Every variable is positive.
var y c k a g r;
varexo e u v;
@#if announced
varexo_det tax;
@#endif
parameters theta beta delta rho;
theta = 0.35; beta = 0.97; delta = 0.08; rho = 0.7;
model;
  y = a*k(-1)^theta;
  k = y - c - g + (1-delta)*k(-1) + v;
@#if announced
  c^(-2) = beta*c(+1)^(-2)*r(+1)*(1 - tax);
@#else
  c^(-2) = beta*c(+1)^(-2)*r(+1);
@#endif
  r = theta*y/k(-1) + 1 - delta;
  log(a) = rho*log(a(-1)) + 0.15*log(a(-2)) + e;
  log(g/0.3) = 0.6*log(g(-1)/0.3) + u + 0.4*u(-1);
end;
steady_state_model;
  a = 1; g = 0.3; r = 1/beta;
  k = (theta/(r - 1 + delta))^(1/(1 - theta));
  y = k^theta; c = y - g - delta*k;
end;
steady;
shocks;
  var e; stderr 0.05; var u; stderr 0.1; var v; stderr 0.03;
  corr e, u = 0.4; corr u, v = -0.3;
end;
