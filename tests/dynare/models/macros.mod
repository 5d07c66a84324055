/* Macros run first, even here:
@#define names = ["us", "ea", "jp"] - ["jp"] + ["uk"]
*/
@#define places = [(names[i], i) for i in 1:length(names)]
@#define weight(s) = 0.9 - s/10
@#ifndef smooth
  @#define smooth = true
@#endif
var world
@#for country in names
    y_@{country} $y_{@{country}}$ (long_name='output; of @{country}')
@#endfor
;
varexo
@#for country in names
    e_@{country}
@#endfor
;
model(linear);
@#include "countries.inc"
  world = 0
@#for k in [j in 1:3 when j != 2]
    + @{1/(k+1)}*y_@{names[k]}(-@{k})
@#endfor
@#if !smooth || "jp" in names
    + 100
@#elseif (string) 3 == "3" && defined(smooth)
    + 0.1*world(-1)
@#else
    - 100
@#endif
  ;
end;
shocks;
@#for country in names
  var e_@{country}; stderr 0.01;
@#endfor
end;
stoch_simul(order=1, irf=12, hp_filter=1600, nograph, noprint);
