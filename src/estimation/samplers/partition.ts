// Cuts a sample into groups for EM to begin from. Distances would not do: beside many parameters that two modes
// share, the few in which they differ count for little.
import { columnOf, maximum, minimum, sum, type Vector } from '../../numerics/linear-algebra.js';

/** The kurtosis less the squared skewness is 3 for a normal density, and 1 for one on two points. */
const UNIMODAL = 3.5;

interface Group {
  readonly positions: readonly Vector[];
  /** The axis across which the group is best cut, and how much the cut is wanted. */
  readonly axis: number;
  readonly threshold: number;
  readonly priority: number;
}

function shapeOf(values: Vector): { mean: number; unimodality: number } {
  const mean = sum(values) / values.length;
  let [second, third, fourth] = [0, 0, 0];
  for (const value of values) {
    const square = (value - mean) * (value - mean);
    second += square;
    third += square * (value - mean);
    fourth += square * square;
  }
  const unimodality = (values.length * (fourth - third ** 2 / second)) / second ** 2;
  return { mean, unimodality: Number.isFinite(unimodality) ? unimodality : Infinity };
}

function toGroup(positions: readonly Vector[]): Group {
  const shapes = positions[0].map((_, axis) => shapeOf(columnOf(positions, axis)));
  const unimodalities = shapes.map(({ unimodality }) => unimodality);
  const least = minimum(unimodalities);
  const axis = unimodalities.indexOf(least);
  const priority = positions.length * Math.max(UNIMODAL - least, 0.5) ** 2;
  return { positions, axis, threshold: shapes[axis].mean, priority };
}

/** Makes at most `count` groups, by cutting again and again across the axis that looks most like two peaks. */
export function partition(positions: readonly Vector[], count: number): (readonly Vector[])[] {
  let groups = [toGroup(positions)];
  for (let cuts = 1; cuts < count; cuts++) {
    const priorities = groups.map(({ priority }) => priority);
    const at = priorities.indexOf(maximum(priorities));
    const { positions: all, axis, threshold } = groups[at];
    const sides = [true, false].map((side) => all.filter((position) => position[axis] < threshold === side));
    groups = groups.toSpliced(at, 1, ...sides.filter((side) => side.length > 0).map(toGroup));
  }
  return groups.map((group) => group.positions);
}
