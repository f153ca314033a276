// Uses what the reader takes from MATLAB, and all that bears on an estimation.
var price payout;
varexo news noise;
parameters disc rho phi share;
saved = load('values.mat');
load values pers;
choices
disc = saved.disc; phi = norminv(0.75, 0, 1);
set_param_value('rho', pers(1)*chosen.scale);
model;
  price = disc*(price(+1) + EXPECTATION(-1)(payout(+1)))*exp(share*noise);
  log(payout) = phi + rho*log(payout(-1)) + news;
end;
initval; price = 30; payout = 2; end;
shocks; var news; stderr 0.03; var noise = 0.01; corr news, noise = 0.2; end;
varobs payout price;
observation_trends; payout (phi/100); end;
estimated_params;
  share, 0.5, 0, 1, beta_pdf, 0.5, 0.2;
  rho, uniform_pdf, , , 0, 1;
  stderr news, inv_gamma_pdf, 0.03, inf;
  stderr payout, 0.01, 0, 1, gamma_pdf, 0.02, 0.01, 0.001;
  corr news, noise, normal_pdf, 0, 0.3;
end;
estimated_params_init(use_calibration); rho, 0.4; end;
estimated_params_bounds; stderr news, 0.001, 1; end;
estimation(datafile='data.csv', first_obs=3, nobs=100, loglinear, optim=('MaxIter', 200), lik_init=2) price;
