import { InputError, SolutionError, type Place, type SolutionFailure } from '../../runtime/errors.js';
import { describeKeyPath, type KeyPath, type PlaceOf } from '../../runtime/config/validation.js';

/** One value of a model file, to blame in a message. Its line is looked up only then. */
export class Site {
  constructor(
    private readonly placeOf: PlaceOf,
    readonly keyPath: KeyPath = [],
  ) {}

  at(...keys: PropertyKey[]): Site {
    return new Site(this.placeOf, [...this.keyPath, ...keys]);
  }

  get place(): Place {
    return this.placeOf(this.keyPath);
  }

  /** The file is wrong whatever the parameters' values. */
  error(reason: string): InputError {
    return new InputError(this.labelled(reason), this.place);
  }

  /** The model fails at these values, and may work at others. */
  failure(reason: string, failure: SolutionFailure = 'invalid-value'): SolutionError {
    return new SolutionError(failure, this.labelled(reason), this.place);
  }

  private labelled(reason: string): string {
    return this.keyPath.length > 0 ? `${describeKeyPath(this.keyPath)}: ${reason}` : reason;
  }
}
