%{
Two countries, written with most of what the language has. @if is not a macro here.
%}
@include "parts/names"
@exogenous E_H "A 5% shock; it's at home", E_F
@varobs Y_H C_H
@parameters stderr_Y_H stderr_C_H corr_Y_H_C_H, beta // the discount factor
@parameters(risk,2) sigma "$\sigma_{a}$"
@log_vars @all_but A_H A_F

@model
  # rate = 1/beta - 1;
  @for c in countries
    A_@{c}{t} = rho*A_@{c}{t-1} + 0.1*A_@{c}(-2) + ... the rest follows
      sigma*E_@{c};
    Y_@{c} = exp(A_@{c})*rate^2^0.5
    @if strcmp('@{c}','F') && ~symmetric
      *2
    @elseif 2 ~= 2
      *3
    @else *1 @end;
    C_@{c}/$(C_@{c}) - (Y_@{c}{1}/Y_@{c}{stst})^beta*(Y_@{c}(t+2)/steady_state(Y_@{c}))^0.5 # C_@{c} = 0.8*Y_@{c};
  @end

@steady_state_model
  half = rate/2;
  @for i = 1:numel(countries)
    Y_@{countries{i}} = 2*half; C_@{countries{i}} = half;
  @end

@parameterization
  beta = 1/1.25; rho, 0.5, 0.2, 0.8, beta_pdf(.90);
  sigma(risk,1), 0.1, 0.005, 1, inv_gamma_pdf, .90;
  sigma_risk_2, 0.3, 0.3, 0.1, gamma, 0.01, 2;
  risk_tp_1_2, 0.1, 0, 0.5; risk_tp_2_1, 0.2;
  stderr_Y_H, 0.01; stderr_C_H, 0.02; corr_Y_H_C_H, -0.5;

@parameter_restrictions
  sigma(risk,2) >= sigma(risk,1);
  risk_tp_1_2 < risk_tp_2_1
