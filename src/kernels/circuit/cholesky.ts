import { ONE, ZERO, type Graph, type Node } from '../../numerics/graph/index.js';
import type { Rows } from '../../numerics/linear-algebra.js';

/** One step of the elimination. Its `column` holds what is left of the pivot's covariances, its own first. */
export interface Pivot {
  readonly column: readonly Node[];
  readonly isSkipped: boolean;
}

/**
 * Eliminates the variables of a small symmetric matrix in turn, as formulas. Only its lower triangle is read. A
 * formula cannot branch, so the caller says which pivots are zero, and must require that the others are positive.
 */
export function eliminate(
  graph: Graph,
  matrix: Rows<Node>,
  skips: (pivot: number) => boolean = () => false,
): Pivot[] {
  const rest = matrix.map((row, at) => row.slice(0, at + 1));
  return rest.map((_, pivot) => {
    const column = rest.slice(pivot).map((row) => row[pivot]);
    const isSkipped = column[0] === ZERO || skips(pivot);
    const inverse = isSkipped ? ZERO : graph.divide(ONE, column[0]);
    for (let row = 1; row < column.length; row++) {
      const share = graph.multiply(column[row], inverse);
      for (let other = 1; other <= row; other++)
        rest[pivot + row][pivot + other] = graph.subtract(
          rest[pivot + row][pivot + other],
          graph.multiply(share, column[other]),
        );
    }
    return { column, isSkipped };
  });
}
