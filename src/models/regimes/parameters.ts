import { ON_NUMBERS, type Algebra, type Rows } from '../../numerics/algebra.js';
import { covarianceFactor, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import type { Varying } from '../../numerics/varying.js';
import { quote } from '../../runtime/names.js';
import { evaluate, evaluateVarying } from '../expressions/index.js';
import { isFormula, usesAny, type Entry, type Formula, type Table } from '../file/tables.js';
import type { RegimePlan, Step } from './regime-plan.js';

/** How a scope follows the data from period to period. */
export interface Periods {
  /** The regressors and lags, and the parameters that depend on them. */
  readonly varying: ReadonlySet<string>;
  /** Names the period with this index, as in `period 1960Q1`. */
  readonly describe: (period: number) => string;
}

/** A correlation may differ from its mirror image by this much. */
export const ASYMMETRY = 1e-9;

/** What gives a joint regime's tables their values, which are numbers or the nodes of a graph. */
export interface TableReader<Value> {
  readonly plan: RegimePlan;
  readonly algebra: Algebra<Value>;
  matrix(table: Table): Rows<Value>;
  /** Gives a covariance matrix with a square root of it. */
  covariance(table: Table): Record<'covariance' | 'factor', Rows<Value>>;
}

/** The parameters' values in one joint regime. They may be NaN: what matters is checked where it is used. */
export class Scope implements TableReader<number> {
  readonly algebra = ON_NUMBERS;
  private readonly own = new Map<string, number>();
  private readonly overrides = new Map<string, number>();
  /** Right for every inherited parameter that is not overridden. */
  private calibrated?: ReadonlyMap<string, number>;
  private period = 0;
  private readonly varyingSteps: readonly Step[];

  /** `given` replaces values of the top of the file, and holds the regressors' first values. */
  constructor(
    readonly plan: RegimePlan,
    private readonly given: ReadonlyMap<string, number>,
    private readonly periods?: Periods,
  ) {
    this.varyingSteps = periods ? plan.steps.filter(({ name }) => periods.varying.has(name)) : [];
    for (const [name, value] of given) this.set(name, value);
    for (const step of plan.steps) this.run(step);
  }

  readonly valueOf = (name: string): number =>
    this.own.get(name) ?? (this.calibrated ?? this.inheritedValues()).get(name) ?? NaN;

  /** The same regime's parameters, where some further names have these values. */
  with(values: Iterable<readonly [string, number]>): Scope {
    return new Scope(this.plan, new Map([...this.given, ...values]));
  }

  /** The values of the .mod file's parameters. */
  inheritedValues(): ReadonlyMap<string, number> {
    this.calibrated = this.plan.modParameters.values(this.overrides);
    return this.calibrated;
  }

  /** Moves on to another period, in which the named regressors and lags have these values. */
  enterPeriod(period: number, names: readonly string[], values: Vector): void {
    this.period = period;
    names.forEach((name, index) => this.own.set(name, values[index]));
    for (const step of this.varyingSteps) this.run(step);
  }

  /** What evaluates an entry for all periods at once, given the regressors and lags of each. */
  overPeriods(columns: ReadonlyMap<string, Vector>): (entry: Entry) => Varying {
    const known = new Map<string, Varying>(columns);
    const valueOf = (entry: Entry): Varying =>
      isFormula(entry)
        ? evaluateVarying(entry.expression, (name) => known.get(name) ?? this.valueOf(name))
        : entry;
    for (const { name, base, override } of this.varyingSteps) {
      if (base) known.set(name, this.given.get(name) ?? valueOf(base.entry));
      if (override) known.set(name, valueOf(override.entry));
    }
    return valueOf;
  }

  /** The end of a message about these formulas, such as ` in regime "high" in period 3`. */
  circumstances(formulas: readonly Formula[], { regime = true }: { regime?: boolean } = {}): string {
    const { plan, periods } = this;
    const inRegime = regime && plan.name !== undefined ? ` in regime ${quote(plan.name)}` : '';
    return periods && usesAny(formulas, periods.varying)
      ? `${inRegime} in ${periods.describe(this.period)}`
      : inRegime;
  }

  matrix({ rows, formulas }: Table): Matrix {
    return formulas.length === 0
      ? (rows as Matrix)
      : rows.map((row) => row.map((entry) => this.finite(entry)));
  }

  covariance(table: Table): { covariance: Matrix; factor: Matrix } {
    const given = this.matrix(table);
    const covariance = given.map((row, i) =>
      row.map((value, j) => {
        const mirrored = given[j][i];
        if (value === mirrored) return value;
        const allowed = ASYMMETRY * Math.sqrt(given[i][i] * given[j][j]);
        if (Math.abs(value - mirrored) <= allowed) {
          return (value + mirrored) / 2;
        }
        const reason = `a covariance must be symmetric, but this entry is ${value} and its mirror image is ${mirrored}`;
        throw table.site.at(i, j).failure(`${reason}${this.circumstances(table.formulas)}.`);
      }),
    );
    const factor = covarianceFactor(covariance);
    if (factor) return { covariance, factor };
    const cause = covariance.some((row, i) => row[i] < 0)
      ? 'a variance is negative'
      : 'the covariances are too large for the variances';
    throw table.site.failure(
      `the matrix is not positive semi-definite${this.circumstances(table.formulas)}: ${cause}.`,
    );
  }

  /** Throws if a parameter of the model file has no finite value. */
  checkParameters(): void {
    for (const { name, base, override } of this.plan.steps) {
      if (!Number.isFinite(this.valueOf(name)) && !this.plan.onStates.has(name))
        this.finite((override ?? base!).entry, true);
    }
  }

  private finite(entry: Entry, isParameter = false): number {
    const value = this.evaluated(entry);
    if (!isFormula(entry) || Number.isFinite(value)) return value;
    // The parameter that has no value is a better culprit than the entry that uses it.
    if (this.periods && !isParameter) this.checkParameters();
    const unset = entry.names.find(
      (name) => this.plan.inherited.has(name) && !this.own.has(name) && Number.isNaN(this.valueOf(name)),
    );
    if (unset !== undefined) throw entry.site.failure(`the parameter ${quote(unset)} is given no value.`);
    const inputs = entry.names
      .slice(0, 6)
      .map((name) => `${name} = ${Number(this.valueOf(name).toPrecision(6))}`);
    const where = inputs.length > 0 ? `, where ${inputs.join(', ')}` : '';
    throw entry.site.failure(
      `${quote(entry.text)} is not a finite number${this.circumstances([entry])}${where}.`,
    );
  }

  private evaluated(entry: Entry): number {
    return isFormula(entry) ? evaluate(entry.expression, this.valueOf) : entry;
  }

  private run({ name, base, override }: Step): void {
    if (base) this.set(name, this.given.get(name) ?? this.evaluated(base.entry));
    if (override) this.set(name, this.evaluated(override.entry));
  }

  private set(name: string, value: number): void {
    this.own.set(name, value);
    if (!this.plan.inherited.has(name)) return;
    this.overrides.set(name, value);
    if (this.plan.influential.has(name)) this.calibrated = undefined;
  }
}
