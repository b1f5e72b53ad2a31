// Steers a van der Pol oscillator to rest, and prints what a test needs to know as JSON.
import { readFileSync, writeFileSync } from 'node:fs';
import { Model, solve, solveAsync, writeNl } from 'auglag';

const steps = 200;
const dt = 5 / steps;
const model = new Model();
const x = model.variables(steps + 1);
const v = model.variables(steps + 1);
const u = model.variables(steps);
model.subjectTo`${x[0]} == 1`;
model.subjectTo`${v[0]} == 0`;
for (let i = 0; i < steps; i++) {
  model.subjectTo`${x[i + 1]} == ${x[i]} + ${dt} * ${v[i]}`;
  model.subjectTo`${v[i + 1]} == ${v[i]} + ${dt} * ((1 - ${x[i]}^2) * ${v[i]} - ${x[i]} + ${u[i]})`;
  model.minimize`${dt} * (${x[i]}^2 + ${v[i]}^2 + ${u[i]}^2)`;
}
writeFileSync('control.nl', writeNl(model));

const summary = ({ status, objective, linearSolver }) => ({ status, objective, linearSolver });
const result = solve(model);
const libraries = readFileSync('/proc/self/maps', 'utf8').match(/[^/\s]+\.(so|node)\b/g);
console.log(
  JSON.stringify({
    blocking: summary(result),
    threaded: summary(await solveAsync(model)),
    cholmod: process.argv.includes('cholmod') ? summary(solve(model, { linearSolver: 'cholmod' })) : undefined,
    controls: u.map((control) => result.value(control)),
    libraries,
  }),
);
