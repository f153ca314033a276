// Every kind of timing and of shock that the reader accepts, for comparison with Dynare.
var c $c$ (long_name='consumption; real') k y a news gap average;
varexo e u v level;
parameters alpha beta delta rho share;
predetermined_variables k;

quarters = 4;
alpha = 0.33; beta = 0.96^(1/quarters); delta = 1d-1/quarters; rho = .9;

model;
  # return_on_capital = alpha*y(+1)/k(+1) + 1 - delta;
  [name='Euler'] 1/c = beta/c(1)*return_on_capital;
  k(+1) = (1 - delta)*k + y - c - share*STEADY_STATE(y);
  y = level*exp(a + news)*k^alpha;
  a = rho*a(-1) - 0.1*a(-3) + e + 0.5*e(-1) + 0.3*u(+1);
  news = u(-3) + 0.2*normcdf(v, 0, 2) - 0.1;
  gap = ln(y/steady_state(y)) + 0.5*gap(+3);
  average = (c(+2) + c + c(-2))/3 + erf(a) + atan(a(-1))*sqrt(k);
end;

share = 0.15;

initval;
  level = 1.2; k = 30; y = 3; c = 2; average = c;
end;

shocks;
  var e; stderr 0.01;
  var u = 0.02^2;
  var v; stderr 0.5;
  var level; stderr 0.003;
  corr u, e = -0.4;
  var v, u = 0.002;
end;
