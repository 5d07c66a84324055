// A bound as a complementarity condition, with a static form of one equation.
var x pie i level;
varexo d;
model;
  x = x(+1) - (i - 0.01 - pie(+1) - d);
  pie = 0.99*pie(+1) + 0.1*x;
  [name='rule', mcp='i > 0']
  i = 0.01 + 1.5*pie + 0.125*x;
  [dynamic] level = level(-1) + pie;
  [static] level = 2;
end;
steady;
shocks; var d; periods 1:6; values -0.02; end;
perfect_foresight_setup(periods=30);
options_.lmmcp.TolFun = 1e-12;
perfect_foresight_solver(lmmcp);
