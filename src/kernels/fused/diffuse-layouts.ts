// What the fused program keeps of a diffuse start. Without one, these layouts take no room.
import { matrixLayout, recordLayout, scalarLayout, vectorLayout } from '../codegen/records.js';
import type { Shape } from './shape.js';

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type would repeat the body.
export function diffuseLayouts({ carried, diffuse: size }: Pick<Shape, 'carried' | 'diffuse'>) {
  const scalar: typeof scalarLayout = size > 0 ? scalarLayout : { ...scalarLayout, size: 0, write() {} };
  const information = recordLayout({
    /** [U z], of U δ = z + η. */
    rows: matrixLayout(size, size + 1),
    variances: vectorLayout(size),
    /** 1 for an η whose variance is κ times the stated one. */
    unknown: vectorLayout(size),
    /** The square of how much larger the terms of each pivot were than the pivot itself. While it is unknown, 1 if any cancelled. */
    cancellation: vectorLayout(size),
  });
  return {
    information,
    /** A Gaussian's diffuse part. Its mean and covariance are those given δ = 0. */
    part: recordLayout({
      /** The carried states' loadings on δ. */
      X: matrixLayout(carried, size),
      information,
      /** 0 once all of δ is folded in. The other fields then mean nothing. */
      active: scalar,
      /** 1 where the period before was folded in, and left a new δ. */
      rebased: scalar,
    }),
    /** What an updated history tells the choice of whether to fold. */
    folding: recordLayout({
      /** X U⁻¹ */
      W: matrixLayout(carried, size),
      /** The number of unknown η that the period's observations told of. */
      revealed: scalar,
      /** 1 where some state depends on an unknown η. */
      unknown: scalar,
      /** 1 where δ is not yet well determined. */
      wide: scalar,
      /** The largest of the known η. */
      cancellation: scalar,
      /** 1 where an η is unknown although the observations load on it, since their loadings cancel. */
      tangled: scalar,
    }),
    /** What the host needs of a period for its warnings, in the order of `DIFFUSE_STEP`, and then what was chosen. */
    result: recordLayout({
      revealed: scalar,
      /** Positive where the histories were not equally diffuse. */
      uneven: scalar,
      cancellation: scalar,
      tangled: scalar,
      /** 1 where histories merged in which a state's infinite variances were far apart. */
      lopsided: scalar,
      active: scalar,
      folds: scalar,
      /** Whether the next period is active. */
      continues: scalar,
    }),
  };
}

export type DiffuseLayouts = ReturnType<typeof diffuseLayouts>;
