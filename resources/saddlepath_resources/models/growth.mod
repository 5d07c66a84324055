// The stochastic growth model. k is the capital chosen in a period, and a is log productivity.
var c $c$ (long_name='consumption')
    k $k$ (long_name='capital')
    z $z$ (long_name='productivity')
    a $a$ (long_name='log productivity');
varexo e $\varepsilon$ (long_name='productivity shock');
parameters alpha $\alpha$ (long_name='capital share')
           beta $\beta$ (long_name='discount factor')
           delta $\delta$ (long_name='depreciation')
           gamma $\gamma$ (long_name='risk aversion')
           rho $\rho$ (long_name='persistence of productivity')
           sigma $\sigma$ (long_name='standard deviation of productivity shocks');
alpha = 0.36; beta = 0.99; delta = 0.02; gamma = 1; rho = 0.95; sigma = 0.01;

model;
  [name='Euler equation']
  1 = beta*(c/c(+1))^gamma*(1 - delta + alpha*z(+1)*k^(alpha-1));
  [name='resources']
  c + k = (1-delta)*k(-1) + z*k(-1)^alpha;
  [name='productivity']
  z = exp(a);
  [name='log productivity']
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
