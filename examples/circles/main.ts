import { algencan, type AlgencanParameters, type AlgencanResult } from 'auglag/algencan';
import { flag, InputError, runExample } from '../support/command.js';
import { save } from '../support/files.js';
import { drawPacking } from './draw.js';
import { FAMILIES, inFamily } from './families.js';
import { BOOK_SEED, circles } from './problem.js';

const MOST_CIRCLES = 200;
const LARGEST_SEED = 2 ** 31 - 2;

/** The only faults that the user can cause here are in the specification file. */
function solveReportingFaults(parameters: AlgencanParameters): AlgencanResult {
  try {
    return algencan(parameters);
  } catch (error) {
    throw parameters.specfnm && error instanceof Error ? new InputError(error.message) : error;
  }
}

await runExample(
  "Packs circles of radii 1, …, p into the rectangle of least area, through Algencan's interface.",
  {
    p: flag.count(3, 'the number of circles', 1, MOST_CIRCLES),
    seed: flag.count(BOOK_SEED, 'the seed of the starting centres', 1, LARGEST_SEED),
    subroutines: flag.choice(FAMILIES, 'the family of subroutines'),
    spec: flag.text(undefined, 'a specification file'),
    checkder: flag.toggle('compare the derivatives with differences first'),
    out: flag.text('out/circles.svg', 'where the picture goes'),
  },
  ({ p, seed, subroutines, spec, checkder, out }) => {
    const { x, inform } = solveReportingFaults({ ...inFamily(circles(p, seed), subroutines), specfnm: spec, checkder });
    if (inform === 0) save(out, drawPacking(x));
    else process.exitCode = 1;
  },
);
