// The macro processor's language, put where any difference from Dynare changes the solution.
@#define sectors = ["a", "b"] + ["c"]
@#define weight(i, n) = i/(n*(n + 1)/2)
@#define letters = "abc"
@#define odd = [i in 1:6 when mod(i, 2) == 1]
@#define squares = [i^2 for i in odd when i > 1]
@#define links = [(s, t) in sectors^2 when s != t && \\
    !(s == "c")] // continued
@#ifndef damping
  @#define damping = -2^2/(real)"-10"
@#endif

var total
@#for s in sectors
  x_@{s}
@#endfor
;
varexo e;

model(linear);
@#for i in 1:length(sectors)
  x_@{sectors[i]} = @{weight(i, 3)*damping}*x_@{sectors[i]}(-@{odd[i]}) + @{sum(squares)/i}*e
  @#for (s, t) in links when s == sectors[i]
    @#if t in ["a"] | ["z"]
      + 0.1*x_@{t}(-1)
    @#elseif defined(damping) && isstring(t) && t < "c"
      - 0.2*x_@{t}(-1)
    @#else
      + @{length((10:-3:1) - [7])/10}*x_@{t}(-1)
    @#endif
  @#endfor
  ;
@#endfor
  total = x_@{letters[2]} + @{round(-2.5) + floor(1.5) + length((1:4) & [2, 9])}*x_a + 0.@{(string)5}*total(+1);
end;

shocks;
  var e; stderr 1;
end;
