// Most draws are evaluated in lanes. Those that the lanes cannot judge are solved one by one, by the plain method.
import type { PreparedData } from '../../analysis/prepare.js';
import { givesGradient } from '../../kernels/outputs.js';
import type { Solution } from '../../models/model.js';
import { indices, pick, type Vector } from '../../numerics/linear-algebra.js';
import { lazy } from '../../runtime/lazy.js';
import { byKey, filterSystems, type Evaluated, type Filtering, type Outcome } from './filter-systems.js';
import type { Lanes } from './in-lanes.js';
import { isRejection, solveDraw, solveDraws, type Draw, type Solved } from './solve-draws.js';

/** The lanes load on first use, since they bring a compiler that importing the library should not load. */
const loadLanes = lazy(() => import('./in-lanes.js'));

/** Lanes that miss their own reference draw by more than this share of the log-likelihood are not used. */
const AGREEMENT = 1e-7;

/** A draw that has a likelihood. It serves all data sets of one kind. */
interface Reference {
  readonly draw: Draw;
  readonly solution: Solution;
  readonly logLikelihood: number;
}

const kinds = new WeakMap<PreparedData, string>();

/** Data are of one kind if they are as long, and have gaps in the same series. */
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
  private readonly kinds = new Map<
    string,
    { reference: Promise<Reference | undefined>; lanes: () => Promise<Lanes | undefined> }
  >();

  /** The first of the `candidates` that has a likelihood is the reference. */
  constructor(
    private readonly filtering: Filtering,
    private readonly candidates: readonly Vector[],
  ) {}

  /** Gives nothing where every draw must be solved on its own. */
  lanesFor(data: PreparedData): Promise<Lanes | undefined> {
    return this.preparationFor(data).lanes();
  }

  async hasGradient(data: PreparedData): Promise<boolean> {
    const lanes = await this.lanesFor(data);
    const { engine, problem } = this.filtering;
    return lanes !== undefined && givesGradient(engine.info, problem);
  }

  /** Only a draw that the lanes evaluate has a gradient. `plainly` may evaluate the others elsewhere. */
  at(
    draws: readonly Draw[],
    gradient: boolean,
    plainly = (own: readonly Draw[]): Promise<Outcome[]> => this.plainly(own),
  ): Promise<Evaluated[]> {
    return byKey(
      draws,
      ({ data }) => kindOf(data),
      async (alike) => {
        const [{ data }] = alike;
        const lanes = await this.lanesFor(data);
        const isExact = gradient && (await this.hasGradient(data));
        const found = lanes
          ? await (await loadLanes()).evaluateInLanes(this.filtering, lanes, alike, isExact)
          : [];
        const open = indices(alike.length).filter((index) => !found[index]);
        if (open.length > 0)
          (await plainly(pick(alike, open))).forEach((outcome, at) => (found[open[at]] = { outcome }));
        return found as Evaluated[];
      },
    );
  }

  /** Evaluates draws on data of one kind by the plain method. They may have been `solved` elsewhere. */
  async plainly(
    draws: readonly Draw[],
    solved: readonly Solved[] = solveDraws(this.filtering.problem, draws),
  ): Promise<Outcome[]> {
    const reference = await this.preparationFor(draws[0].data).reference;
    return filterSystems(this.filtering, draws, solved, reference?.solution.system);
  }

  private preparationFor(data: PreparedData): NonNullable<ReturnType<typeof this.kinds.get>> {
    const kind = kindOf(data);
    if (!this.kinds.has(kind)) {
      const own = this.filtering.problem.data;
      const reference = this.findReference(kindOf(own) === kind ? own : data);
      this.kinds.set(kind, { reference, lanes: lazy(async () => this.openLanes(await reference)) });
    }
    return this.kinds.get(kind)!;
  }

  private async findReference(data: PreparedData): Promise<Reference | undefined> {
    for (const values of this.candidates) {
      const draw = { values, data };
      const solution = solveDraw(this.filtering.problem, draw);
      if (isRejection(solution)) continue;
      const [logLikelihood] = await filterSystems(this.filtering, [draw], [solution.system], solution.system);
      if (typeof logLikelihood === 'number') return { draw, solution, logLikelihood };
    }
    return undefined;
  }

  private async openLanes(reference: Reference | undefined): Promise<Lanes | undefined> {
    if (!reference || !this.filtering.engine.evaluateDraws) return undefined;
    const { draw, solution, logLikelihood } = reference;
    const { evaluateInLanes, writeLanes } = await loadLanes();
    const lanes = writeLanes(this.filtering.problem, draw, solution);
    const [found] = lanes ? await evaluateInLanes(this.filtering, lanes, [draw], false) : [];
    const gap = typeof found?.outcome === 'number' ? Math.abs(found.outcome - logLikelihood) : NaN;
    return gap <= AGREEMENT * (1 + Math.abs(logLikelihood)) ? lanes : undefined;
  }
}
