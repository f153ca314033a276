% The model of new-keynesian.mod and new-keynesian.yaml, in RISE's language and with priors.
% The policy rule and the size of the shocks switch independently. The values are illustrative.

@endogenous output_gap "Output gap", inflation "Inflation", interest_rate "Policy rate", demand, cost_push

@exogenous demand_shock, cost_shock, policy_shock

@observables inflation, interest_rate

@parameters beta, sigma, kappa, phi_y, rho_rate, rho_demand, rho_cost

@parameters policy_tp_1_2, policy_tp_2_1, volatility_tp_1_2, volatility_tp_2_1

@parameters(policy, 2) phi_pi "Response to inflation: hawkish, then dovish"

@parameters(volatility, 2) shock_scale "Size of the shocks: calm, then turbulent"

@model
    output_gap = output_gap{+1} - (interest_rate - inflation{+1} - demand) / sigma;

    inflation = beta * inflation{+1} + kappa * output_gap + cost_push;

    interest_rate = rho_rate * interest_rate{-1}
        + (1 - rho_rate) * (phi_pi * inflation + phi_y * output_gap) + 0.15 * policy_shock;

    demand = rho_demand * demand{-1} + 0.3 * shock_scale * demand_shock;

    cost_push = rho_cost * cost_push{-1} + 0.1 * shock_scale * cost_shock;

@parameterization
    beta, 0.99;
    sigma, 1;
    phi_y, 0.125;
    rho_rate, 0.7;
    rho_demand, 0.8;
    rho_cost, 0.6;
    shock_scale(volatility, 1), 1;
    policy_tp_1_2, 0.05;
    policy_tp_2_1, 0.1;
    volatility_tp_1_2, 0.05;
    volatility_tp_2_1, 0.15;

    % Estimated: the value, then an interval that holds 90% of the prior.
    kappa, 0.1, 0.03, 0.3, gamma(0.9);
    phi_pi(policy, 1), 2, 1.5, 3, gamma(0.9);
    phi_pi(policy, 2), 1, 0.7, 1.4, gamma(0.9);
    shock_scale(volatility, 2), 2.5, 1.2, 5, inv_gamma(0.9);

@parameter_restrictions
    phi_pi(policy, 1) >= phi_pi(policy, 2);
