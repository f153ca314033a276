// From every regime's linearised equations to its state-space matrices, as nodes. Regimes that share their dynamics
// and expect the same future share one solution.
import type { Circuit } from '../../../kernels/circuit/circuit.js';
import type { FirstOrderForm } from '../../../models/families/dsge/first-order-form.js';
import { lumpRegimes, type Lumping } from '../../../models/families/dsge/perturbation/lumping.js';
import type { Course } from '../../../models/families/dsge/solution/first-order.js';
import type { Rows } from '../../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../../numerics/graph/index.js';
import { indices, pick, tabulate, type Matrix } from '../../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../../system/system.js';
import type { ExpandedRegime } from './expansion.js';
import { isWithin, requireAll, UNDECIDED } from './requirements.js';
import { respond, type Group, type Responses } from './responses.js';

/** A smaller constant in an equilibrated equation is the rounding of zero. */
const ROUNDING = 1e-12;

export interface Linearised {
  readonly circuit: Circuit;
  readonly form: FirstOrderForm;
  readonly course: Course;
  readonly regimes: readonly ExpandedRegime[];
  readonly transition: Rows<Node>;
  /** The reference draw's transition tells which regimes expect the same future. */
  readonly referenceTransition: Matrix;
}

export interface SolvedNodes {
  readonly matrices: readonly Pick<RegimeMatrices<Node>, 'c_alpha' | 'T' | 'R'>[];
  /** [regime][state] */
  readonly steadyState: Rows<Node>;
  /** Whether all regimes rest at one steady state, which is then the mean in each. */
  readonly restsAlike: boolean;
  readonly mayHaveAnother: Node;
}

const areSame = (first: readonly Node[], second: readonly Node[]): boolean =>
  first.every((node, at) => node === second[at]);

export function solveMatrices(model: Linearised): SolvedNodes {
  const { circuit, form, course, regimes, referenceTransition } = model;
  const { units, sparsity } = course;
  // Slopes that are listed by next regime need every regime to keep its place.
  const canLump = regimes.every(({ lead, leadTo }) => leadTo.every((slopes) => areSame(slopes, lead)));
  const lumping = lumpRegimes(referenceTransition, (first, second) =>
    canLump
      ? (['lead', 'current', 'lag'] as const).every((part) =>
          areSame(regimes[first][part], regimes[second][part]),
        )
      : first === second,
  );
  const constants = regimes.map((regime) => constantsOf(model, regime));
  if (!course.hasShifts) {
    const isNegligible = (node: Node, at: number): Node =>
      isWithin(circuit, node, ROUNDING / course.weights[at]);
    requireAll(
      circuit,
      constants.flatMap((own) => own.map(isNegligible)),
      UNDECIDED,
    );
  }

  // Each group lists the distinct impacts of its regimes: their shocks, and then their constants.
  const impacts = lumping.leaders.map((): (readonly Node[])[] => []);
  const places = regimes.map((regime, index) => {
    const known = impacts[lumping.groupOf[index]];
    return [...shockImpacts(form, regime), ...(course.hasShifts ? [constants[index]] : [])].map((impact) => {
      const place = known.findIndex((other) => areSame(other, impact));
      return place >= 0 ? place : known.push(impact) - 1;
    });
  });
  const groups = lumping.leaders.map((leader, group): Group => ({
    ...regimes[leader],
    ...futureOf(model, lumping, leader),
    impacts: impacts[group],
  }));
  const { responses, mayHaveAnother } = respond(circuit, form, course, groups, regimes.length > 1);
  const effects = places.map((own, regime) => pick(responses[lumping.groupOf[regime]].toImpacts, own));
  const shifts = course.hasShifts
    ? shiftsOf(
        model,
        lumping,
        responses,
        constants,
        effects.map((own) => own.at(-1)!),
      )
    : undefined;

  const states = indices(form.stateCount);
  const origin = regimes[0].steadyState;
  const inUnits = (node: Node, unit: number): Node => circuit.multiply(node, circuit.constant(unit));
  const transitions = responses.map(({ toLags }) =>
    states.map((row) =>
      states.map((column) =>
        inUnits(toLags[sparsity.laggedIndex[column]]?.[row] ?? ZERO, units[row] / units[column]),
      ),
    ),
  );
  const matrices = regimes.map(({ shockFactor }, regime) => {
    const T = transitions[lumping.groupOf[regime]];
    const toShocks = effects[regime].slice(0, form.shockCount);
    return {
      T,
      // c_alpha = x̄ + shift − T x̄
      c_alpha: states.map((state) =>
        circuit.dot(
          [origin[state], shifts?.[regime][state] ?? ZERO, circuit.dot(T[state], origin)],
          [ONE, circuit.constant(units[state]), circuit.constant(-1)],
        ),
      ),
      R: states.map((state) =>
        indices(form.shockCount).map((column) =>
          circuit.dot(
            toShocks.map((effect) => effect[state]),
            shockFactor.map((row) => inUnits(row[column], units[state])),
          ),
        ),
      ),
    };
  });
  const steadyState = regimes.map((regime) => pick(course.hasShifts ? regime.steadyState : origin, states));
  return { matrices, steadyState, restsAlike: !course.hasShifts, mayHaveAnother };
}

/** [shock][equation] */
function shockImpacts(form: FirstOrderForm, regime: ExpandedRegime): Node[][] {
  const impacts = tabulate(form.shockCount, () => form.variables.map(() => ZERO));
  form.shock.forEach(({ equation, variable }, at) => (impacts[variable][equation] = regime.shock[at]));
  return impacts;
}

function futureOf(
  { circuit, regimes, transition }: Linearised,
  { groupOf, leaders }: Lumping,
  regime: number,
): Pick<Group, 'leadTo' | 'chances'> {
  const chanceOf = (group: number): Node =>
    circuit.sum(transition[regime].filter((_, next) => groupOf[next] === group));
  return {
    leadTo: pick(regimes[regime].leadTo, leaders),
    chances: leaders.length === 1 ? [ONE] : indices(leaders.length).map(chanceOf),
  };
}

/** [equation]: its value in this regime when all variables stay at the first regime's steady state. */
function constantsOf({ circuit, form, regimes }: Linearised, regime: ExpandedRegime): Node[] {
  const gaps = regimes[0].steadyState.map((level, variable) =>
    circuit.subtract(level, regime.steadyState[variable]),
  );
  const terms = (['lead', 'current', 'lag'] as const).flatMap((part) =>
    form[part].map(({ equation, variable }, at) => ({
      equation,
      slope: regime[part][at],
      gap: gaps[variable],
    })),
  );
  return form.variables.map((_, row) => {
    const own = terms.filter(({ equation }) => equation === row);
    return circuit.dot(
      [regime.residual?.[row] ?? ZERO, ...own.map(({ slope }) => slope)],
      [ONE, ...own.map(({ gap }) => gap)],
    );
  });
}

/**
 * [regime][variable], in the course's units: the intercept of the departures from the first regime's steady state. It is
 * d_i = direct_i + toSurprises_i · z_i, where the constant in regime i's expectations is z_i = Σ_j Q_ij lead_ij d_j.
 */
function shiftsOf(
  model: Linearised,
  { groupOf }: Lumping,
  responses: readonly Responses[],
  constants: Rows<Node>,
  direct: Rows<Node>,
): Node[][] {
  const { circuit, form, course } = model;
  const { sparsity, units, weights } = course;
  const finer = lumpRegimes(
    model.referenceTransition,
    (first, second) => groupOf[first] === groupOf[second] && areSame(constants[first], constants[second]),
  );
  const toSurprisesIn = (regime: number): Rows<Node> => responses[groupOf[regime]].toSurprises;
  const rows = finer.leaders.flatMap((regime) => {
    const { leadTo, chances } = futureOf(model, finer, regime);
    return sparsity.forward.map((equation) => {
      const cells = indices(form.lead.length).filter((cell) => form.lead[cell].equation === equation);
      const variables = cells.map((cell) => form.lead[cell].variable);
      const factors = variables.map((variable) => circuit.constant(weights[equation] * units[variable]));
      const lookAhead = (next: number, values: readonly Node[]): Node =>
        circuit.dot(
          cells.map((cell, at) => circuit.multiply(leadTo[next][cell], factors[at])),
          pick(values, variables),
        );
      return {
        feedback: finer.leaders.flatMap((leader, next) =>
          toSurprisesIn(leader).map((values) => circuit.multiply(chances[next], lookAhead(next, values))),
        ),
        drift: circuit.dot(
          chances,
          finer.leaders.map((leader, next) => lookAhead(next, direct[leader])),
        ),
      };
    });
  });
  if (rows.length === 0) return direct.map((own) => [...own]);
  const { columns, isAccurate } = circuit.solve(
    rows.map(({ feedback }, row) =>
      feedback.map((node, column) => circuit.subtract(row === column ? ONE : ZERO, node)),
    ),
    [rows.map(({ drift }) => drift)],
  );
  circuit.require(isAccurate, UNDECIDED);
  const count = sparsity.forward.length;
  return direct.map((own, regime) => {
    const surprises = columns[0].slice(finer.groupOf[regime] * count).slice(0, count);
    return own.map((shift, variable) =>
      circuit.dot([shift, ...toSurprisesIn(regime).map((values) => values[variable])], [ONE, ...surprises]),
    );
  });
}
