@#for (country, size) in places when size > 0
  y_@{country} = @{weight(size)}*y_@{country}(-1) + 0.1*world(+1) + e_@{country};
@#endfor
