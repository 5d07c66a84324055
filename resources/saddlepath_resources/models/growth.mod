// The stochastic growth model. k is the capital chosen in a period, and a is log productivity.
var c (long_name='consumption') k (long_name='capital') z (long_name='productivity') a (long_name='log productivity');
varexo e (long_name='productivity shock');
parameters alpha beta delta gamma rho sigma;
alpha = 0.36; beta = 0.99; delta = 0.02; gamma = 1; rho = 0.95; sigma = 0.01;

model;
  [name='Euler equation']
  1 = beta*(c/c(+1))^gamma*(1 - delta + alpha*z(+1)*k^(alpha-1));
  [name='resources']
  c + k = (1-delta)*k(-1) + z*k(-1)^alpha;
  z = exp(a);
  a = rho*a(-1) + e;
end;

steady_state_model;
  a = 0;
  z = 1;
  k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
  c = k^alpha - delta*k;
end;

shocks;
  var e; stderr sigma;
end;

stoch_simul(order=1, irf=40);
