// Real business cycles with leisure and government spending, and six reporting variables: 15 in all.
var y c i n k w r z g log_y log_c log_i log_n log_k log_w;
varexo e_z e_g;
parameters alpha beta delta psi share;
alpha = 0.33; beta = 0.99; delta = 0.025; share = 0.2;
model;
  1/c = beta/c(+1)*(1 + alpha*exp(z(+1))*(k/n(+1))^(alpha-1) - delta);
  psi*c/(1 - n) = w;
  y = exp(z)*k(-1)^alpha*n^(1-alpha);
  w = (1-alpha)*y/n;
  r = 4*alpha*y/k(-1);
  y = c + i + share*steady_state(y)*exp(g);
  k = (1-delta)*k(-1) + i;
  z = 0.97*z(-1) + e_z;
  g = 0.98*g(-1) + e_g;
@#for name in ["y", "c", "i", "n", "k", "w"]
  log_@{name} = log(@{name});
@#endfor
end;
steady_state_model;
  z = 0; g = 0; n = 1/3;
  k = n*(alpha/(1/beta - 1 + delta))^(1/(1-alpha));
  y = k^alpha*n^(1-alpha); i = delta*k; c = (1-share)*y - i;
  w = (1-alpha)*y/n; r = 4*alpha*y/k; psi = w*(1 - n)/c;
@#for name in ["y", "c", "i", "n", "k", "w"]
  log_@{name} = log(@{name});
@#endfor
end;
steady;
shocks; var e_z; stderr 0.007; var e_g; stderr 0.01; end;
