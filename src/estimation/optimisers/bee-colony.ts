// The Artificial Bee Colony algorithm (Karaboga and Basturk, 2007). The bees of a phase fly at once, as one
// batch, and so all see the colony as it was when the phase began.
import { tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { highest, pointsAt, type Objective, type Point, type Random } from './objective.js';

/** The chance that a bee moves along a coordinate besides the one that it always takes. Parameters seldom act alone. */
const FURTHER_COORDINATE_CHANCE = 0.2;
const INITIAL_ROUNDS = 100;
const SCOUT_DRAWS = 4;

/** A solution that the colony keeps: Karaboga's food source. */
export interface FoodSource extends Point {
  /** Moves since the last one that improved it. */
  readonly failures: number;
}

type Sources = readonly FoodSource[];

export interface Colony {
  readonly cycle: number;
  readonly sources: readonly FoodSource[];
  /** The best point ever found, whose source may since have been abandoned. */
  readonly best: Point;
}

const pick = (count: number, random: Random): number => Math.floor(count * random());
const fresh = (point: Point): FoodSource => ({ ...point, failures: 0 });

function drawPoints(objective: Objective, count: number, random: Random): Promise<Point[]> {
  const draw = (): Vector => objective.draw(random);
  return pointsAt(objective, tabulate(count, draw));
}

/** Founds a colony on the points. Where they are too few, several sources share each. */
function colonyOn(points: readonly Point[], size: number): Colony {
  const sources = Array.from({ length: size }, (_, index) => fresh(points[index % points.length]));
  return { cycle: 0, sources, best: highest(sources) };
}

/** Draws until there are enough sources. Where none can be found, there is no colony. */
export async function initialiseColony(
  objective: Objective,
  { size, guesses, random }: { size: number; guesses: readonly Point[]; random: Random },
): Promise<Colony | undefined> {
  const points = [...guesses];
  for (let round = 0; round < INITIAL_ROUNDS && points.length < size; round++) {
    points.push(...(await drawPoints(objective, size, random)));
  }
  return points.length > 0 ? colonyOn(points, size) : undefined;
}

/** v = x + φ (x − x_other), with φ uniform on [−1, 1]. A move beyond a bound goes half way to it. */
function neighbour({ box }: Objective, sources: Sources, index: number, random: Random): Vector {
  const other = sources[(index + 1 + pick(sources.length - 1, random)) % sources.length].position;
  const always = pick(box.length, random);
  return sources[index].position.map((own, axis) => {
    if (axis !== always && random() >= FURTHER_COORDINATE_CHANCE) return own;
    const moved = own + (2 * random() - 1) * (own - other[axis]);
    const { lower, upper } = box[axis];
    if (moved < lower) return (own + lower) / 2;
    return moved > upper ? (own + upper) / 2 : moved;
  });
}

/** One bee for each entry of `visited` tries a neighbour of that source, which keeps the better place. */
async function searchNeighbours(
  objective: Objective,
  sources: readonly FoodSource[],
  visited: readonly number[],
  random: Random,
): Promise<FoodSource[]> {
  const positions = visited.map((index) => neighbour(objective, sources, index, random));
  const values = await objective.evaluate(positions);
  const next = [...sources];
  for (const [bee, index] of visited.entries()) {
    next[index] =
      values[bee] > next[index].objectiveValue
        ? fresh({ position: positions[bee], objectiveValue: values[bee] })
        : { ...next[index], failures: next[index].failures + 1 };
  }
  return next;
}

/** Each onlooker takes the better of two sources. Going by rank, no constant in the posterior matters. */
function chooseSources(sources: readonly FoodSource[], random: Random): number[] {
  return sources.map(() => {
    const [first, second] = [pick(sources.length, random), pick(sources.length, random)];
    return sources[first].objectiveValue >= sources[second].objectiveValue ? first : second;
  });
}

async function scout(
  objective: Objective,
  sources: Sources,
  limit: number,
  random: Random,
): Promise<Sources> {
  const mostFailures = Math.max(...sources.map(({ failures }) => failures));
  if (mostFailures <= limit) return sources;
  const found = await drawPoints(objective, SCOUT_DRAWS, random);
  const exhausted = sources.findIndex(({ failures }) => failures === mostFailures);
  return found.length === 0 ? sources : sources.with(exhausted, fresh(highest(found)));
}

/** Employed bees, onlookers, and at most one scout. */
export async function stepColony(
  objective: Objective,
  { cycle, sources, best }: Colony,
  { patience, random }: { patience: number; random: Random },
): Promise<Colony> {
  const employed = await searchNeighbours(objective, sources, [...sources.keys()], random);
  const onlookers = await searchNeighbours(objective, employed, chooseSources(employed, random), random);
  const scouted = await scout(objective, onlookers, patience, random);
  return { cycle: cycle + 1, sources: scouted, best: highest([best, ...onlookers, ...scouted]) };
}
