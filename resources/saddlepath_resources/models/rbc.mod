// A real business cycle model with leisure, moved by productivity and government spending.
var y $y$ (long_name='output')
    c $c$ (long_name='consumption')
    i $i$ (long_name='investment')
    n $n$ (long_name='hours')
    k $k$ (long_name='capital')
    w $w$ (long_name='wage')
    r $r$ (long_name='net return on capital')
    z $z$ (long_name='log productivity')
    g $g$ (long_name='log government spending, less its mean');
varexo e_z $\varepsilon_z$ (long_name='productivity shock')
       e_g $\varepsilon_g$ (long_name='spending shock');
parameters alpha $\alpha$ (long_name='capital share')
           beta $\beta$ (long_name='discount factor')
           delta $\delta$ (long_name='depreciation')
           gamma $\gamma$ (long_name='risk aversion')
           psi $\psi$ (long_name='weight on leisure')
           g_bar $\bar{g}$ (long_name='mean government spending')
           rho_z $\rho_z$ (long_name='persistence of productivity')
           rho_g $\rho_g$ (long_name='persistence of spending')
           sigma_z $\sigma_z$ (long_name='size of a productivity shock')
           sigma_g $\sigma_g$ (long_name='size of a spending shock');
alpha = 0.33; beta = 0.99; delta = 0.025; gamma = 2; psi = 2.5; g_bar = 0.2;
rho_z = 0.95; rho_g = 0.9; sigma_z = 0.01; sigma_g = 0.01;

model;
  [name='Euler equation']
  c^(-gamma) = beta*c(+1)^(-gamma)*(1 + r(+1));
  [name='labour supply']
  psi/(1 - n) = w*c^(-gamma);
  [name='production']
  y = exp(z)*k(-1)^alpha*n^(1-alpha);
  [name='wage']
  w = (1-alpha)*y/n;
  [name='return on capital']
  r = alpha*y/k(-1) - delta;
  [name='resources']
  y = c + i + g_bar*exp(g);
  [name='capital accumulation']
  k = (1-delta)*k(-1) + i;
  [name='productivity']
  z = rho_z*z(-1) + e_z;
  [name='government spending']
  g = rho_g*g(-1) + e_g;
end;

initval;
  y = 1; c = 0.6; i = 0.25; n = 0.3; k = 10; w = 2; r = 0.01;
end;
steady;

shocks;
  var e_z; stderr sigma_z;
  var e_g; stderr sigma_g;
end;

stoch_simul(order=2, irf=40) y c i n;
