import { covarianceFactor, type Matrix } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import { evaluate } from '../expressions/index.js';
import type { Definition } from '../file/specification.js';
import { isFormula, type Entry, type Table } from '../file/tables.js';
import type { RegimePlan, Step } from './regime-plan.js';

/** The parameters' values in one joint regime. They may be NaN: what matters is checked where it is used. */
export class Scope {
  private readonly own = new Map<string, number>();
  private readonly overrides = new Map<string, number>();
  /** Right for every inherited parameter that is not overridden. */
  private calibrated?: ReadonlyMap<string, number>;
  private period?: number;

  /** `given` replaces values of the top of the file, and holds the regressors' first values. */
  constructor(
    readonly plan: RegimePlan,
    private readonly given: ReadonlyMap<string, number>,
  ) {
    for (const [name, value] of given) this.set(name, value);
    for (const step of plan.steps) this.run(step);
  }

  readonly valueOf = (name: string): number =>
    this.own.get(name) ?? (this.calibrated ?? this.inheritedValues()).get(name) ?? NaN;

  /** The values of the .mod file's parameters. */
  inheritedValues(): ReadonlyMap<string, number> {
    this.calibrated = this.plan.modParameters.values(this.overrides);
    return this.calibrated;
  }

  /** Moves on to another row of regressors; `steps` are those of the plan that depend on them. */
  enterPeriod(period: number, regressors: ReadonlyMap<string, number>, steps: readonly Step[]): void {
    this.period = period;
    for (const [name, value] of regressors) this.own.set(name, value);
    for (const step of steps) this.run(step);
  }

  /** Such as ` in regime "high" in period 3`, to end a message with. */
  circumstances({ regime = true }: { regime?: boolean } = {}): string {
    const { name } = this.plan;
    const inRegime = regime && name !== undefined ? ` in regime ${quote(name)}` : '';
    return inRegime + (this.period === undefined ? '' : ` in period ${this.period + 1}`);
  }

  matrix({ rows, formulas }: Table): Matrix {
    return formulas.length === 0
      ? (rows as Matrix)
      : rows.map((row) => row.map((entry) => this.finite(entry)));
  }

  /** A covariance matrix with a square root of it. */
  covariance(table: Table): { covariance: Matrix; factor: Matrix } {
    const given = this.matrix(table);
    const covariance = given.map((row, i) =>
      row.map((value, j) => {
        const mirrored = given[j][i];
        if (value === mirrored) return value;
        if (Math.abs(value - mirrored) <= 1e-9 * Math.sqrt(given[i][i] * given[j][j])) {
          return (value + mirrored) / 2;
        }
        const reason = `a covariance must be symmetric, but this entry is ${value} and its mirror image is ${mirrored}`;
        throw table.site.at(i, j).failure(`${reason}${this.circumstances()}.`);
      }),
    );
    const factor = covarianceFactor(covariance);
    if (factor) return { covariance, factor };
    const cause = covariance.some((row, i) => row[i] < 0)
      ? 'a variance is negative'
      : 'the covariances are too large for the variances';
    throw table.site.failure(`the matrix is not positive semi-definite${this.circumstances()}: ${cause}.`);
  }

  /** Throws if a parameter of the model file has no finite value. */
  checkParameters(): void {
    for (const { name, base, override } of this.plan.steps) {
      if (!Number.isFinite(this.valueOf(name))) this.finite((override ?? base!).entry);
    }
  }

  private finite(entry: Entry): number {
    if (!isFormula(entry)) return entry;
    const value = evaluate(entry.expression, this.valueOf);
    if (Number.isFinite(value)) return value;
    const inputs = entry.names
      .slice(0, 6)
      .map((name) => `${name} = ${Number(this.valueOf(name).toPrecision(6))}`);
    const where = inputs.length > 0 ? `, where ${inputs.join(', ')}` : '';
    throw entry.site.failure(`${quote(entry.text)} is not a finite number${this.circumstances()}${where}.`);
  }

  private run({ name, base, override }: Step): void {
    const valueOf = ({ entry }: Definition): number =>
      isFormula(entry) ? evaluate(entry.expression, this.valueOf) : entry;
    if (base) this.set(name, this.given.get(name) ?? valueOf(base));
    if (override) this.set(name, valueOf(override));
  }

  private set(name: string, value: number): void {
    this.own.set(name, value);
    if (!this.plan.inherited.has(name)) return;
    this.overrides.set(name, value);
    if (this.plan.influential.has(name)) this.calibrated = undefined;
  }
}
