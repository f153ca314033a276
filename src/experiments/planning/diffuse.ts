// While a state is still diffuse its estimate is an arbitrary number, so those periods are not scored.
import { indices } from '../../numerics/linear-algebra.js';
import { listNames, quote } from '../../runtime/names.js';
import { areUneven, UNEVEN_REGIMES } from '../../kernels/diffuse-doubts.js';
import type { EstimateName, FilterOutput, FilterTask } from '../../kernels/engine.js';
import { familyOf, parseFilter } from '../../kernels/filters/filters.js';
import { simulatorOf } from '../../system/simulation/source.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Measure } from '../design.js';
import type { Pass, Sweep } from './sweep.js';

/** This many periods are filtered at first, and this many times more for as long as a state is diffuse at their end. */
const FIRST_TRY = 16;

interface Findings {
  /** [estimate][scored state]: the number of periods up to the last in which it is diffuse. */
  readonly spans: readonly (readonly number[])[];
  readonly isUneven: boolean;
}

function systemOf({ system, systemFor, calibration, key }: Pass): SwitchingSystem {
  const own = systemFor?.(simulatorOf(calibration.source)(0), key.length);
  return typeof own === 'object' ? own : system;
}

/** Which states are diffuse depends on the matrices alone, so any observations serve. */
function examine(
  pass: Pass,
  estimates: readonly EstimateName[],
  filterInline: (task: FilterTask) => FilterOutput,
): Findings {
  const states = pass.alignment.states.map(({ believed }) => believed);
  const { resamples, knowsRegimes } = familyOf(pass.filter);
  const filter = resamples || knowsRegimes ? parseFilter('imm(1)') : pass.filter;
  const system = systemOf(pass);
  for (let tried = FIRST_TRY; ; tried *= FIRST_TRY) {
    const length = Math.min(tried, pass.key.length);
    const observations = new Float64Array(length * system.observables.length);
    const task = { systems: [system], filter, samples: 1, length, observations, estimates, states };
    const output = filterInline({ ...task, variances: true, diffuseness: true });
    const spans = output.estimates.map(({ unknown }) =>
      states.map((_, at) => indices(length).findLastIndex((t) => unknown![t * states.length + at] > 0) + 1),
    );
    if (length === pass.key.length || !spans.flat().includes(length))
      return { spans, isUneven: filter === pass.filter && areUneven(output.diffuseSteps!, task) };
  }
}

/** The periods in which the states of a sweep's passes are still diffuse. */
export class DiffusePeriods {
  /** Without `findings`, no pass has a diffuse start. */
  constructor(
    private readonly sweep: Pick<Sweep, 'passes' | 'estimates'>,
    private readonly findings: readonly (Findings | undefined)[] = [],
  ) {}

  /** The kernel's compiler is loaded only if some pass has a diffuse start. */
  static async find(sweep: Pick<Sweep, 'passes' | 'estimates'>): Promise<DiffusePeriods> {
    const isDiffuse = (pass: Pass): boolean =>
      !pass.outside && Boolean(pass.system.initial.diffuse) && pass.alignment.states.length > 0;
    if (!sweep.passes.some(isDiffuse)) return new DiffusePeriods(sweep);
    const { filterInline } = await import('../../kernels/backends/wasm/inline.js');
    const findings = sweep.passes.map((pass) =>
      isDiffuse(pass) ? examine(pass, sweep.estimates, filterInline) : undefined,
    );
    return new DiffusePeriods(sweep, findings);
  }

  /** The first period, from 0, after those in which the variable is diffuse. The variable '' is all states together. */
  firstKnown({ pass, estimate, variable }: Pick<Measure, 'pass' | 'estimate' | 'variable'>): number {
    const { passes, estimates } = this.sweep;
    const { outside, calibration } = passes[pass];
    // An outside filter is scored on the same periods as the filter that it stands beside.
    if (outside) return this.firstKnown({ pass: outside.beside, estimate, variable });
    const parts = calibration.vectors.get(variable) ?? [variable];
    const spans = this.findings[pass]?.spans[estimates.indexOf(estimate)] ?? [];
    const names = passes[pass].alignment.states.map(({ name }) => name);
    return Math.max(0, ...spans.filter((_, at) => variable === '' || parts.includes(names[at])));
  }

  /** The first period whose innovation has a finite variance: the one after that which reveals the last state. */
  firstInnovation(pass: number): number {
    return this.findings[pass] ? this.firstKnown({ pass, estimate: 'updated', variable: '' }) + 1 : 0;
  }

  /** Says which periods were left out. `scored` are the config's shorter windows. */
  warnings(scored: readonly number[]): string[] {
    const { passes, estimates } = this.sweep;
    const byMessage = new Map<string, Set<string>>();
    passes.forEach(({ key, alignment, outside }, pass) => {
      if (outside) return;
      const note = (text: string, name: string): void => {
        const message = `filter model ${key.filterModel}: ${text}`;
        byMessage.set(message, (byMessage.get(message) ?? new Set<string>()).add(quote(name)));
      };
      for (const { name } of alignment.states) {
        for (const estimate of estimates) {
          const first = this.firstKnown({ pass, estimate, variable: name });
          const kind = estimate === 'updated' ? estimate : 'smoothed';
          if (first > 0 && first < key.length)
            note(
              `a state is not scored while it is diffuse, so ${kind} estimates count from period ${first + 1} for`,
              name,
            );
          for (const periods of [key.length, ...scored].filter((own) => own <= first))
            note(
              `the ${kind} scores of periods 1 to ${periods} mean nothing for a state that is diffuse in all of them:`,
              name,
            );
        }
      }
    });
    const uneven = passes
      .filter((_, pass) => this.findings[pass]?.isUneven)
      .map(({ key }) => `filter model ${key.filterModel}: ${UNEVEN_REGIMES}`);
    const leftOut = [...byMessage].map(([message, names]) => `${message} ${listNames([...names])}.`);
    return [...leftOut, ...uneven];
  }
}
