close all
options_.verbosity = 0;   % an option
shares = [0.2 -0.1; 0.3, 1 - 0.6];
labels = {'low', 'high'}; choice = labels{2};
var y p;
varexo e;
parameters a b c d s;
a = 0.1;
unused = 2^3^2; a = 0.9;
b = unused/640 + shares(2, 2);
if strcmp(choice, 'high') && b > 0.4
    column = shares(:, 1)';
    c = sum(column);
else
    c = 99;
end
total = 0;
for step = 1:4, total = total + step^2; end
set_param_value('d', total/100)
place = strmatch('s', M_.param_names, 'exact');
M_.params(place) = ...
    mean(linspace(0, 0.04, 3));
fprintf('b is %g // about\n', b)
model;
  y = a*y(-1) + c*p(+1) + d + e;
  p = b*p(+1) - d*y;
end;
shocks; var e; stderr s; end;
for trial = [0.7 0.8]
    d = trial*d;
    stoch_simul(order=1, irf=12, nograph, noprint);
    break
end
