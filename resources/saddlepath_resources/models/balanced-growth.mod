// A growth model that is not detrended. Productivity has a unit root, so its level is free.
var(log) A $A$ (long_name='productivity')
         Y $Y$ (long_name='output')
         K $K$ (long_name='capital')
         C $C$ (long_name='consumption')
         R $R$ (long_name='gross return');
parameters alpha $\alpha$ (long_name='capital share')
           beta $\beta$ (long_name='discount factor')
           delta $\delta$ (long_name='depreciation')
           g $g$ (long_name='gross growth of productivity');
alpha = 0.3; beta = 0.96; delta = 0.1; g = 1.02;

model;
  [name='productivity growth']
  log(A/A(-1)) = log(g);
  [name='production']
  Y = A^(1-alpha)*K(-1)^alpha;
  [name='capital accumulation']
  K = (1-delta)*K(-1) + Y - C;
  [name='Euler equation']
  C(+1)/C = beta*R(+1);
  [name='return on capital']
  R = alpha*Y/K(-1) + 1 - delta;
end;

initval;
  A = 1; Y = 1; K = 1; C = 1; R = 1;
end;
steady;
