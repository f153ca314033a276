// The likelihood on one thread. Most draws go through a trace. Those that it declines are solved one by one, which
// also finds why any has no likelihood.
import type { PreparedData } from '../../analysis/prepare.js';
import { indices, pick, type Vector } from '../../numerics/linear-algebra.js';
import { lazy } from '../../runtime/lazy.js';
import type { SwitchingSystem } from '../../system/system.js';
import { byKey, filterSystems, type Filtering, type Outcome } from './filter-systems.js';
import { isRejection, solveDraws, type Draw, type Solved } from './solve-draws.js';
import type { Trace } from './trace.js';

/** It brings a compiler, which importing the library should not load. */
const loadTracing = lazy(() => import('./trace.js'));

/** As a share of the log-likelihood: a trace that misses its own draw by more is not used. */
const AGREEMENT = 1e-8;

/** What serves all data sets of one kind. */
interface Preparation {
  readonly reference?: SwitchingSystem;
  readonly trace?: Trace;
}

const kinds = new WeakMap<PreparedData, string>();

/** The length, and the series that have gaps. */
function kindOf(data: PreparedData): string {
  const known = kinds.get(data);
  if (known !== undefined) return known;
  const { length, observations } = data;
  const series = observations.length / length;
  const hasGaps = indices(series).map(() => 0);
  observations.forEach((value, cell) => Number.isNaN(value) && (hasGaps[cell % series] = 1));
  const kind = `${length} ${hasGaps.join('')}`;
  kinds.set(data, kind);
  return kind;
}

export class Evaluator {
  private readonly preparations = new Map<string, Promise<Preparation>>();

  /** The first of the `references` that has a likelihood is traced. */
  constructor(
    private readonly filtering: Filtering,
    private readonly references: readonly Vector[],
  ) {}

  /** Nothing where every draw must be solved on its own. */
  async traceFor(data: PreparedData): Promise<Trace | undefined> {
    return (await this.preparationFor(data)).trace;
  }

  /** `solve` may do the solving elsewhere. */
  at(
    draws: readonly Draw[],
    solve: (draws: readonly Draw[]) => Solved[] | Promise<Solved[]> = (own) =>
      solveDraws(this.filtering.problem, own),
  ): Promise<Outcome[]> {
    return byKey(
      draws,
      ({ data }) => kindOf(data),
      async (alike) => {
        const { reference, trace } = await this.preparationFor(alike[0].data);
        const { replayDraws } = await loadTracing();
        const outcomes: Outcome[] = trace
          ? await replayDraws(this.filtering, trace, alike)
          : alike.map(() => NaN);
        const open = indices(alike.length).filter((index) => Number.isNaN(outcomes[index]));
        if (open.length === 0) return outcomes;
        const declined = pick(alike, open);
        const found = await filterSystems(this.filtering, declined, await solve(declined), reference);
        open.forEach((index, at) => (outcomes[index] = found[at]));
        return outcomes;
      },
    );
  }

  private preparationFor(data: PreparedData): Promise<Preparation> {
    const kind = kindOf(data);
    const own = this.filtering.problem.data;
    if (!this.preparations.has(kind))
      this.preparations.set(kind, this.prepare(kindOf(own) === kind ? own : data));
    return this.preparations.get(kind)!;
  }

  private async prepare(data: PreparedData): Promise<Preparation> {
    const { filtering } = this;
    const { replayDraws, takesTraces, traceDraw } = await loadTracing();
    for (const values of this.references) {
      const draw = { values, data };
      const [reference] = solveDraws(filtering.problem, [draw]);
      if (isRejection(reference)) continue;
      const [expected] = await filterSystems(filtering, [draw], [reference], reference);
      if (typeof expected !== 'number') continue;
      const trace = takesTraces(filtering.engine.info)
        ? traceDraw(filtering.problem, draw, reference)
        : undefined;
      const [found] = trace ? await replayDraws(filtering, trace, [draw]) : [NaN];
      return Math.abs(found - expected) <= AGREEMENT * (1 + Math.abs(expected))
        ? { reference, trace }
        : { reference };
    }
    return {};
  }
}
