// Every smooth function, and the precedence of signs and powers.
VAR x a b c d f g;
VAREXO e;
PARAMETERS E I pi lambda;
E = -2^2; I = 2^-1*4; pi = 2^-1^2; lambda = 1d-1;
MODEL;
  x = 0.3*(1-pi) + pi*x(-1) + e;
  a = sin(x)*cos(x(+1)) + tan(x) + asin(x) - acos(x(-1))*atan(x);
  b = erf(x(+1)) + normcdf(x) + normpdf(x, 0.1, I) + normcdf(x(+1), lambda, 2);
  c = sqrt(x)*cbrt(1 + x(+1)) + log10(x) - ln(x(-1)) + E;
  d = x^x(+1) + I^-x + (x - 0.3)^I;
  f = -x^2 + 1/x/x(+1) + 0.5*f(+1);
  g = EXP(-a)*LOG(2 + b) + (x > 0)*x;
END;
initval; x = 0.3; end;
shocks; var e; stderr 0.02; end;
stoch_simul(order=3, irf=12, nograph, noprint);
