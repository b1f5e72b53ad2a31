/** Spheres in a ball from the book's start, to 1e-8, beside Packmol. */
import { target, timeRatio } from '../support/report.js';
import { auglag, packmol } from '../support/solvers.js';

const [COUNT, RADIUS] = [1e5, 70];

console.log('100,000 spheres in a ball of radius 70');
target("share of Packmol's time", timeRatio(auglag(['spheres', COUNT, RADIUS]), packmol(COUNT, RADIUS)), 1);
