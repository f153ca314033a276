// The likelihood in lanes. A model's system is written once as the nodes of a circuit (this file), whose outputs are
// the filter's inputs (`packing.ts`). An engine then takes a pack of draws from their parameters to their likelihoods,
// and back to their gradients. `models/solve.ts` is the plain method, which does the same for one draw on numbers.
//
// A circuit has no branches. It rejects the draws that plainly have no solution, and leaves those that lie on the
// edge of its structure, such as a variance or a probability of exactly 0, to the plain method.
import type { Circuit } from '../../kernels/circuit/circuit.js';
import { dataNames } from '../../models/file/specification.js';
import { startInLogs } from '../../models/log-variables.js';
import { Scope } from '../../models/regimes/parameters.js';
import { regimeMatrices } from '../../models/regimes/structure.js';
import { joinChains } from '../../models/regimes/switching.js';
import { givenStart, keptStates, restrict, type PreparedModel } from '../../models/solve.js';
import { kroneckerProductIn, zerosIn } from '../../numerics/algebra.js';
import type { Node } from '../../numerics/graph/index.js';
import { pick, type Rows } from '../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../system/system.js';
import { timedMatrices, timedStart } from '../../system/trends.js';
import { dsgeDynamics, type DsgeNodes, type ReferenceDraw } from './dsge/dynamics.js';
import type { NodeSystem } from './packing.js';
import { probabilityRows } from './probabilities.js';
import { INVALID, NodeScope } from './scope.js';
import { startOnNodes } from './start.js';
import { takesRestingProbabilities } from '../../models/regimes/at-rest.js';

type NodeDynamics = Pick<DsgeNodes, 'matrices'> & Partial<DsgeNodes>;

/** `names` are those of the circuit's parameters. Gives nothing for a model that must stay on numbers.
 * The `dynamics` have every state, and the system only those that the likelihood needs. */
export function systemOnNodes(
  circuit: Circuit,
  model: PreparedModel,
  names: readonly string[],
  reference: ReferenceDraw,
): (NodeSystem & { readonly dynamics: NodeDynamics }) | undefined {
  const { specification, structure, layout } = model;
  // A circuit has neither formulas of the state nor a DSGE solution at other probabilities than the first period's.
  if (model.formulasGiven || takesRestingProbabilities(model)) return undefined;
  const { graph } = circuit;
  const plain = layout.plans.map((plan) => new Scope(plan, reference.parameters));
  const [scopes, laterScopes] = [circuit.firstRow, circuit.laterRow].map((row) => {
    const given = new Map([...reference.parameters].map(([name, value]) => [name, graph.constant(value)]));
    names.forEach((name, at) => given.set(name, circuit.parameters[at]));
    dataNames(specification).forEach((name, at) => given.set(name, row[at]));
    return plain.map((scope) => new NodeScope(circuit, given, scope));
  });
  for (const scope of scopes) scope.checkParameters();

  const transitionsIn = ([scope]: readonly NodeScope[]): Rows<Node>[] =>
    layout.chains.map(({ transition }) => probabilityRows(circuit, scope.matrix(transition)));
  const stated = specification.initial?.probabilities;
  const chains = joinChains(
    circuit,
    layout,
    transitionsIn(scopes),
    stated && probabilityRows(circuit, scopes[0].matrix(stated))[0],
  );

  const matricesIn = (own: readonly NodeScope[]): RegimeMatrices<Node>[] =>
    own.map((scope) => regimeMatrices(structure, scope));
  const dynamics: NodeDynamics | undefined =
    structure.kind === 'dsge'
      ? dsgeDynamics(circuit, model, scopes, chains.transition, reference)
      : { matrices: matricesIn(scopes) };
  const solved = reference.solution.system;
  if (!dynamics) return undefined;

  const kept = keptStates({ states: [], essential: structure.essential }, []);
  const matrices = dynamics.matrices.map((regime) => restrict(regime, kept));
  const steadyState = dynamics.steadyState?.map((point) => pick(point, kept));
  const atRest = steadyState ?? matrices.map(() => zerosIn(circuit, kept.length));
  const isLog = kept.map((state) => dynamics.isLog?.[state] ?? false);
  const declared = kept.filter((state) => state < structure.declared.states.length).length;
  const inLevels = givenStart(model, scopes, kept, () => atRest);
  const given =
    inLevels &&
    startInLogs(circuit, inLevels, { isLog, declared }, atRest, {
      log: (value) => (circuit.require(value, INVALID), graph.unary('log', value)),
      exp: (value) => graph.unary('exp', value),
    });
  const start = startOnNodes({
    ...dynamics,
    circuit,
    matrices,
    chains,
    given,
    steadyState,
    reference: solved,
  });
  if (!start) return undefined;

  const { trends, regressorLoadings } = dynamics;
  const finish = (all: readonly RegimeMatrices<Node>[]): RegimeMatrices<Node>[] => {
    const own = all.map((regime) => restrict(regime, kept));
    return trends ? timedMatrices(circuit, own, trends) : own;
  };
  const withRegressors = (row: readonly Node[]): RegimeMatrices<Node>[] =>
    dynamics.matrices.map((own, regime) => ({
      ...own,
      c_alpha: own.c_alpha.map((value, state) =>
        circuit.add(value, circuit.dot(regressorLoadings?.[regime][state] ?? [], row)),
      ),
    }));
  const initial = { ...start, ...(solved.initial.byHistory && { byHistory: chains.probabilities }) };
  return {
    dynamics,
    matrices: finish(dynamics.matrices),
    first: finish(withRegressors(circuit.firstRow)),
    later: finish(structure.kind === 'dsge' ? withRegressors(circuit.laterRow) : matricesIn(laterScopes)),
    transition: chains.transition,
    laterTransition: kroneckerProductIn(circuit, transitionsIn(laterScopes)),
    initial: trends ? timedStart(circuit, initial, trends) : initial,
  };
}
