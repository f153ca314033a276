import { expect } from 'vitest';
import { regimelab } from '../../support/cli.js';

export const filter = (...words) => regimelab('filter', ...words, '--engine', 'wasm', '--threads', 1);

export async function filterJson(...words) {
  const { code, stdout, stderr } = await filter(...words, '--json');
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}
