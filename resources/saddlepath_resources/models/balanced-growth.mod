// A growth model that is not detrended. Productivity has a unit root, so its level is free.
var(log) A (long_name='productivity')
         Y (long_name='output')
         K (long_name='capital')
         C (long_name='consumption')
         R (long_name='gross return');
parameters alpha (long_name='capital share')
           beta (long_name='discount factor')
           delta (long_name='depreciation')
           g (long_name='gross growth of productivity');
alpha = 0.3; beta = 0.96; delta = 0.1; g = 1.02;

model;
  log(A/A(-1)) = log(g);
  Y = A^(1-alpha)*K(-1)^alpha;
  K = (1-delta)*K(-1) + Y - C;
  C(+1)/C = beta*R(+1);
  R = alpha*Y/K(-1) + 1 - delta;
end;

initval;
  A = 1; Y = 1; K = 1; C = 1; R = 1;
end;
steady;
