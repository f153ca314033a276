import { expect, it } from 'vitest';
import { solveText } from '../support.js';

const MODEL = `var x; varexo e; parameters phi d; phi = 2; d = 0.5;
  model(linear); phi * x = x(+1) + d * x(-1) + e; end;
  shocks; var e; stderr 1; end;`;

// The equilibrium conditions reduce to a quartic. By NumPy, its real roots are T = (-0.488, 0.056) and
// (-0.561, 0.986), with spectral radii of 0.18 and 0.77.
it('counts a stable solution at which one regime is nearly singular', () => {
  const regimes = [
    { phi: 1.02, d: -0.67 },
    { phi: 0.64, d: 0.04 },
  ];
  const transition = [
    [0.75, 0.25],
    [0.25, 0.75],
  ];
  expect(solveText(MODEL, regimes, transition).stableSolutions()).toBe(2);
});
