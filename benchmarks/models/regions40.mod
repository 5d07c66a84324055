// Five regions with habits, adjustment costs and productivity that spills over: 40 variables.
@#define regions = 1:5
@#for j in regions
var y@{j} c@{j} i@{j} n@{j} k@{j} q@{j} m@{j} z@{j};
varexo e@{j};
@#endfor
parameters alpha beta delta habit cost psi;
alpha = 0.33; beta = 0.99; delta = 0.025; habit = 0.6; cost = 4;
model;
@#for j in regions
  m@{j} = 1/(c@{j} - habit*c@{j}(-1));
  q@{j} = beta*m@{j}(+1)/m@{j}*(alpha*y@{j}(+1)/k@{j} + (1-delta)*q@{j}(+1));
  1 = q@{j}*(1 - cost*(i@{j}/i@{j}(-1) - 1)) + beta*cost*q@{j}(+1)*m@{j}(+1)/m@{j}*(i@{j}(+1)/i@{j} - 1);
  psi*n@{j}^2 = m@{j}*(1-alpha)*y@{j};
  y@{j} = exp(z@{j})*k@{j}(-1)^alpha*n@{j}^(1-alpha);
  y@{j} = c@{j} + i@{j};
  k@{j} = (1-delta)*k@{j}(-1) + i@{j};
  z@{j} = @{0.8 + j/50}*z@{j}(-1) + 0.05*z@{mod(j, 5) + 1}(-1) + e@{j};
@#endfor
end;
steady_state_model;
@#for j in regions
  z@{j} = 0; q@{j} = 1; n@{j} = 1;
  k@{j} = (alpha/(1/beta - 1 + delta))^(1/(1-alpha));
  y@{j} = k@{j}^alpha; i@{j} = delta*k@{j}; c@{j} = y@{j} - i@{j};
  m@{j} = 1/((1-habit)*c@{j});
@#endfor
  psi = m1*(1-alpha)*y1;
end;
shocks;
@#for j in regions
  var e@{j}; stderr 0.01;
@#endfor
end;
