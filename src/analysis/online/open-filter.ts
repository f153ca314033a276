// A filter that is given its data one period at a time.
import { areAlike, indices, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { FORMAT_VERSION } from '../../runtime/config/stored.js';
import { ComputationError, InputError } from '../../runtime/errors.js';
import { oncePerObject } from '../../runtime/lazy.js';
import type { Monitoring } from '../../runtime/progress.js';
import { factorInfinite, unknownPart } from '../../kernels/backends/wasm/beliefs.js';
import { Stepper, type Belief, type Past } from '../../kernels/backends/wasm/stepping.js';
import { describeFailure } from '../../kernels/failures.js';
import { familyOf, filterName } from '../../kernels/filters/filters.js';
import { longestLag } from '../../models/expressions/lags.js';
import type { Model, Solution } from '../../models/model.js';
import { areLogs } from '../../system/logs.js';
import type { SwitchingSystem } from '../../system/system.js';
import { checkSettings, type CheckedSettings, type FilterSettings } from '../filtering/settings.js';
import { checkObservables, columnsOf, usesRegressors } from '../prepare.js';
import { toEstimate } from '../result.js';
import { readRow, type Observation } from './rows.js';
import { identityOf, readSaved, refuseDamaged, type SavedContent, type SavedFilter } from './saved-filter.js';

export interface OpenFilterOptions
  extends Pick<FilterSettings, 'filter' | 'covariances'>, Pick<Monitoring, 'onWarning'> {
  /** Go on from what `save()` returned, with the same model and filter. */
  readonly resume?: SavedFilter;
}

/** What is known after a period. The lists are empty after a first row that only supplies lags. */
export interface FilterUpdate {
  /** The log-likelihood of all periods so far. */
  readonly logLikelihood: number;
  /** This period's part of it. */
  readonly contribution: number;
  /** The updated means, in the order of the model's states. */
  readonly states: Vector;
  readonly variances: Vector;
  /** [state][state], where it was asked for. */
  readonly covariance?: Matrix;
  /** [joint regime] */
  readonly probabilities: Vector;
}

export interface OpenFilter {
  /** Filters the next period. If it throws, the filter stays as it was. */
  update(observation: Observation): FilterUpdate;
  save(): SavedFilter;
}

interface State extends Pick<SavedContent, 'rows' | 'logLikelihood'> {
  readonly recent: Matrix;
  readonly regressors?: Readonly<Record<'first' | 'last', Vector>>;
  readonly past?: Past;
}

/** The model at the regressors of the stepper's three periods. */
interface Solved {
  readonly regressors: Matrix;
  readonly system: SwitchingSystem;
  readonly isLog: readonly boolean[];
  readonly stepper: Stepper;
}

/** A tracker may open a filter for each of thousands of targets. */
const solveOnce = oncePerObject((model: Model): Solution => model.solve());

const withNulls = (row: Vector): (number | null)[] =>
  row.map((value) => (Number.isNaN(value) ? null : value));
const withNaN = (row: readonly (number | null)[]): Vector => row.map((value) => value ?? NaN);

class SteppedFilter implements OpenFilter {
  private readonly columns: readonly string[];
  private readonly lagRows: number;
  private state: State = { rows: 0, logLikelihood: 0, recent: [] };
  private solved?: Solved;

  constructor(
    private readonly model: Model,
    private readonly settings: CheckedSettings,
    private readonly onWarning?: Monitoring['onWarning'],
  ) {
    this.columns = columnsOf(model);
    this.lagRows = longestLag(model.lags);
    if (!usesRegressors(model)) this.solve([]);
  }

  update(observation: Observation): FilterUpdate {
    const { model, state } = this;
    const row = readRow(model, this.columns, observation, state.regressors?.last);
    const rows = state.rows + 1;
    const recent = this.lagRows === 0 ? state.recent : [...state.recent, row].slice(-this.lagRows);
    if (rows <= this.lagRows) {
      this.state = { ...state, rows, recent };
      return { logLikelihood: 0, contribution: 0, states: [], variances: [], probabilities: [] };
    }

    const now = this.regressorsOf(row);
    const { first = now, last = now } = state.regressors ?? {};
    const { stepper, isLog } = this.solve(
      usesRegressors(model) ? [first, state.past?.belief ? last : now, now] : [],
    );
    const observed = model.observables.map((name, at) =>
      model.logVariables.includes(name) ? Math.log(row[at]) : row[at],
    );
    const { output, past } = stepper.step(state.past, observed);
    const failure = output.failures.at(0);
    if (failure) throw new ComputationError(describeFailure(failure, model.observables, [String(rows)]));

    const [contribution] = output.contributions;
    const logLikelihood = state.logLikelihood + contribution;
    this.state = { rows, logLikelihood, recent, regressors: { first, last: now }, past };
    const { states, variances, probabilities, covariances } = toEstimate(output.estimates[0], 1, isLog);
    const update = {
      logLikelihood,
      contribution,
      states: states[0],
      variances: variances[0],
      probabilities: probabilities[0],
    };
    return covariances ? { ...update, covariance: covariances[0] } : update;
  }

  save(): SavedFilter {
    const { past, recent, ...rest } = this.state;
    const content = {
      formatVersion: FORMAT_VERSION,
      model: identityOf(this.model).checksum,
      filter: filterName(this.settings.filter),
      ...rest,
      recent: recent.map(withNulls),
      ...(past && { observations: withNulls(past.observations) }),
      ...(past?.belief && { belief: this.describeBelief(past.belief) }),
    };
    // The caller may change what it is given.
    return structuredClone(content);
  }

  resume({ rows, logLikelihood, recent, regressors, observations, belief }: SavedContent): void {
    const { model, columns, lagRows } = this;
    const periods = rows - lagRows;
    const width = model.regressors.length + model.lags.length;
    const fits =
      recent.length === Math.min(rows, lagRows) &&
      recent.every((row) => row.length === columns.length) &&
      (periods > 0 ? observations?.length === model.observables.length : !observations) &&
      (periods > 0 ? regressors?.first.length === width && regressors.last.length === width : !regressors) &&
      periods > 1 === (belief !== undefined);
    if (!fits) refuseDamaged();
    this.state = { rows, logLikelihood, recent: recent.map(withNaN), regressors };
    if (!regressors || !observations) return;
    const solved = this.solve(width > 0 ? [regressors.first, regressors.last, regressors.last] : []);
    const past = {
      observations: withNaN(observations),
      belief: belief && this.restoreBelief(belief, solved),
    };
    this.state = { ...this.state, past };
    // Version 0.2 moved part of a diffuse start's constant into the first period, which is filtered again here.
    if (belief || !solved.system.initial.diffuse) return;
    const [contribution] = solved.stepper.step(undefined, past.observations).output.contributions;
    this.state = { ...this.state, logLikelihood: contribution };
  }

  /** The period's regressors, and then its lags. */
  private regressorsOf(row: Vector): Vector {
    const { model, state, columns } = this;
    const lags = model.lags.map(({ series, periods }) => state.recent.at(-periods)![columns.indexOf(series)]);
    return [...row.slice(model.observables.length), ...lags];
  }

  private solve(regressors: Matrix): Solved {
    const { model, solved } = this;
    if (solved?.regressors.every((row, at) => areAlike([row, regressors[at]]))) return solved;
    const describePeriod = (): string => `period ${this.state.rows + 1}`;
    const solution = regressors.length > 0 ? model.solve({ regressors, describePeriod }) : solveOnce(model);
    if (!solved && this.onWarning) for (const warning of solution.warnings) this.onWarning(warning);
    const { schedule } = solution.system;
    const system = schedule
      ? { ...solution.system, schedule: { ...schedule, continues: true } }
      : solution.system;
    const { filter, covariances } = this.settings;
    const states = indices(model.states.length);
    const stepper = new Stepper({ systems: [system], filter, states, covariances });
    return (this.solved = { regressors, system, isLog: areLogs(system, states), stepper });
  }

  private describeBelief(belief: Belief): object {
    const { system, stepper } = this.solved!;
    const states = belief.states.map((state) => system.states[state]);
    const mixtures = stepper.unpack(belief).map((mixture) => ({ ...mixture, diffuse: [] }));
    return { states, mixtures, logPriors: belief.logPriors };
  }

  private restoreBelief(saved: NonNullable<SavedContent['belief']>, { system, stepper }: Solved): Belief {
    const { mixtures, logPriors } = saved;
    const { filter } = this.settings;
    const counts = familyOf(filter).branching(filter.order, system.regimes.length);
    const states = saved.states.map((name) => system.states.indexOf(name));
    const size = stepper.diffuseSize;
    const hasShape = (matrix: Matrix, rows: number, columns: number = rows): boolean =>
      matrix.length === rows && matrix.every((row) => row.length === columns);
    const fits =
      !states.includes(-1) &&
      mixtures.length === counts.mixtures &&
      logPriors.length === counts.histories &&
      mixtures.every(
        ({ mean, covariance, diffuse, start }) =>
          mean.length === states.length &&
          hasShape(covariance, states.length) &&
          (diffuse.length === 0 || (size > 0 && hasShape(diffuse, states.length))) &&
          !start === !mixtures[0].start &&
          (!start ||
            (hasShape(start.X, states.length, size) &&
              hasShape(start.rows, size, size + 1) &&
              hasShape([start.variances, start.unknown, start.cancellation], 3, size))),
      );
    if (!fits) refuseDamaged();
    const isInfinite = mixtures.some(({ diffuse }) => diffuse.flat().some((value) => value !== 0));
    const gaussians = mixtures.map(({ diffuse, ...own }) =>
      isInfinite ? { ...own, start: unknownPart(factorInfinite(diffuse, size), size) } : own,
    );
    return { ...stepper.pack(states, gaussians), logPriors };
  }
}

export function openSteppedFilter(model: Model, options: OpenFilterOptions): OpenFilter {
  checkObservables(model);
  const saved = options.resume === undefined ? undefined : readSaved(options.resume, model);
  const settings = checkSettings(model, {
    filter: options.filter ?? saved?.filter,
    covariances: options.covariances,
    onWarning: options.onWarning,
  });
  const name = filterName(settings.filter);
  if (familyOf(settings.filter).resamples)
    throw new InputError(`${name} cannot be updated a period at a time. Use imm(N) or gpb(N).`);
  if (saved && saved.filter !== name)
    throw new InputError(`resume: this was saved by ${saved.filter}, so ${name} cannot go on from it.`);

  const filter = new SteppedFilter(model, settings, options.onWarning);
  if (saved) filter.resume(saved);
  return { update: (observation) => filter.update(observation), save: () => filter.save() };
}
