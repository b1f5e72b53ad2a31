const { solve } = require('auglag');
const { algencan } = require('auglag/algencan');

const problem = { start: [0, 0], upper: 1, objective: ([x, y]) => (x - 3) ** 2 + (y + 2) ** 2 };
const { status, x } = solve(problem);
console.log(JSON.stringify({ status, x: [...x], algencan: typeof algencan }));
