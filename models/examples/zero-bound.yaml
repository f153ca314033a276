# A small New Keynesian model in which the chance of the zero bound rises as the shadow rate falls. The values are
# illustrative. At the bound nobody sees the shadow rate, so the filter must find it.
#
# Agents expect the probabilities that hold at each regime's steady state. The bound is a regime and no constraint,
# so the interest rate can be below 0 in the normal regime until the switch comes.

equations: zero-bound.mod

parameters:
  steepness: 6
  enter: logistic(-steepness * shadow_rate(-1))
  leave: 0.25 + 0.7 * logistic(steepness * (shadow_rate(-1) - 0.5))

chains:
  policy:
    transition:
      - [1 - enter, enter]
      - [leave, 1 - leave]
    regimes:
      normal: {}
      bound: { at_bound: 1, slump: 1.3 }
