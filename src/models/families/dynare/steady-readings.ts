import type { Graph, Node } from '../../../numerics/graph/index.js';
import { InputError, type Place } from '../../../runtime/errors.js';
import { quote } from '../../../runtime/names.js';
import { describeRefusal, IMPORT_CURE } from './syntax/keywords.js';
import type { ModFile } from '../dsge/mod-file.js';

/**
 * The places where a file reads what a `steady` command has computed. No value is known while reading, so each stands
 * in the graph as an input that is never supplied. Those that only serve to report the steady state do no harm.
 */
export class SteadyReadings {
  private readonly readings = new Map<Node, { name: string; place: Place }>();

  constructor(private readonly graph: Graph) {}

  add(name: string, place: Place): Node {
    const input = this.graph.input();
    this.readings.set(input, { name, place });
    return input;
  }

  /** Refuses the first that the model depends on. */
  check(modFile: ModFile): void {
    if (this.readings.size === 0) return;
    const reading = this.graph
      .ancestors(nodesOfModel(modFile))
      .map((node) => this.readings.get(node))
      .find(Boolean);
    if (!reading) return;
    const what = `reading the value that "steady" gives to ${quote(reading.name)}`;
    const cure =
      'Write out its formula, use steady_state(…) in the equations, or set a parameter in steady_state_model.';
    throw new InputError(describeRefusal(what, `${cure} ${IMPORT_CURE}`), reading.place);
  }
}

/** All that a solution computes, with the definitions of the parameters behind it. */
function nodesOfModel(modFile: ModFile): Node[] {
  const { graph, calibration, equations, staticEquations, moments, initialValues, steadyStateModel } =
    modFile;
  const beforeSteadyState = [
    ...initialValues.shock,
    ...(steadyStateModel?.assignments ?? []),
    ...(steadyStateModel?.values ?? initialValues.variable),
  ].map(({ node }) => node);
  const afterSteadyState = [
    ...[...equations, ...staticEquations].map(({ residual }) => residual),
    ...moments.flatMap(({ node, scale }) => [node, scale ?? node]),
  ];
  const [before, after] = [beforeSteadyState, afterSteadyState].map(
    (roots) => new Set(graph.ancestors(roots)),
  );
  const reset = new Set(steadyStateModel?.calibrated.map(({ name }) => name));
  const byName = new Map(calibration.map((parameter) => [parameter.name, parameter]));
  const needed = new Set(
    calibration.filter(({ name, input }) => before.has(input) || (after.has(input) && !reset.has(name))),
  );
  for (const { uses } of needed) for (const name of uses) needed.add(byName.get(name)!);
  return [
    ...beforeSteadyState,
    ...afterSteadyState,
    ...[...needed].flatMap(({ definition }) => definition ?? []),
  ];
}
