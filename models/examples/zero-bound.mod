// A New Keynesian model with a shadow rate, in % a quarter. This file runs in Dynare as it is, away from the bound.
// zero-bound.yaml adds the regime in which the interest rate is held at the bound.

var output_gap inflation interest_rate shadow_rate demand cost_push;
varexo demand_shock cost_shock policy_shock;

parameters beta sigma kappa phi_pi phi_y rho_rate rho_demand rho_cost usual_rate at_bound slump;
beta = 0.99;      // discount factor
sigma = 2;        // inverse elasticity of substitution over time
kappa = 0.03;     // slope of the Phillips curve
phi_pi = 2;       // the rule's response to inflation
phi_y = 0.25;     // and to the output gap
rho_rate = 0.7;
rho_demand = 0.8;
rho_cost = 0.5;
usual_rate = 1;
at_bound = 0;     // 1 while the interest rate is held at 0
slump = 0;        // the fall in the natural rate while it is

model(linear);
  [name = 'IS curve']
  output_gap = output_gap(+1) - (interest_rate - usual_rate + slump - inflation(+1) - demand) / sigma;

  [name = 'Phillips curve']
  inflation = beta * inflation(+1) + kappa * output_gap + cost_push;

  [name = 'The rate that the rule asks for']
  shadow_rate = rho_rate * shadow_rate(-1)
    + (1 - rho_rate) * (usual_rate + phi_pi * inflation + phi_y * output_gap) + policy_shock;

  [name = 'The rate that is set']
  interest_rate = (1 - at_bound) * shadow_rate;

  demand = rho_demand * demand(-1) + demand_shock;
  cost_push = rho_cost * cost_push(-1) + cost_shock;
end;

shocks;
  var demand_shock; stderr 0.3;
  var cost_shock; stderr 0.08;
  var policy_shock; stderr 0.1;
  var interest_rate; stderr 0.02;  // a measurement error, since nothing else moves the rate at the bound
end;

varobs inflation interest_rate;
