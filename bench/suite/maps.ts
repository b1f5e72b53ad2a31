/** The book's three maps of the Americas, warmed up, and the world, cold, beside Ipopt. */
import { FIGURES } from '../../examples/maps/americas.js';
import { target, timeRatio } from '../support/report.js';
import { auglag, ipopt } from '../support/solvers.js';

for (const figure of FIGURES) {
  console.log(`Americas by ${figure}`);
  const run = auglag(['americas', figure], { warmUps: 20, repeats: 11 });
  target("share of Ipopt's time", timeRatio(run, ipopt(['americas', figure], 11)), 1);
}

console.log('World, from Mercator to true areas');
target("share of Ipopt's time", timeRatio(auglag(['world']), ipopt(['world'])), 1);
