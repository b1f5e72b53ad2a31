// Runs the judge over the public corpus, beside Ipopt, and draws the times. Arguments go to the judge.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { chart } from '../examples/support/chart.js';
import { figure, type Point } from '../examples/support/svg.js';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const JUDGE = path('../../shared/judge/judge.mjs');
const REFERENCE = path('../../shared/corpus/reference.tsv');
const TABLE = path('../out/corpus.tsv');
const PROFILE = path('../out/corpus-profile.svg');
const LARGEST_DOUBLINGS = 8;
const POINTS_PER_DOUBLING = 10;
/** Above this many variables plus constraints, a process's time is more than its start-up. */
const LARGE = 1000;

type Row = Record<string, string>;
/** Seconds of each solver; Infinity where it did not solve the problem. */
type Times = readonly [ours: number, peer: number];

function readTable(file: string): Row[] {
  const [header, ...rows] = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(header.map((key, k) => [key, row[k]])));
}

/** Dolan and Moré's profile: the percentage of problems that a solver solves within 2ᵗ times the faster one's time. */
function profile(times: readonly Times[], solver: 0 | 1): Point[] {
  return Array.from({ length: LARGEST_DOUBLINGS * POINTS_PER_DOUBLING + 1 }, (_, k): Point => {
    const t = k / POINTS_PER_DOUBLING;
    const within = times.filter((pair) => pair[solver] < Infinity && pair[solver] <= 2 ** t * Math.min(...pair));
    return [t, (100 * within.length) / times.length];
  });
}

function draw(rows: readonly Row[]): string {
  // The judge's table has Ipopt's times but not its verdicts.
  const peerSolves = new Set(readTable(REFERENCE).flatMap(({ name, ipopt }) => (ipopt === 'solved' ? [name] : [])));
  const timesOf = (row: Row): Times => [
    row.verdict === 'solved' ? Number(row.seconds) : Infinity,
    peerSolves.has(row.name) ? Number(row.ipopt_seconds) : Infinity,
  ];
  const groups = [
    { title: 'All', times: rows.map(timesOf) },
    { title: `Size over ${LARGE}`, times: rows.filter(({ n, m }) => Number(n) + Number(m) > LARGE).map(timesOf) },
  ];
  const panels = groups
    .filter(({ times }) => times.length > 0)
    .map(({ title, times }) =>
      chart({
        caption: `${title}: ${times.length} problems`,
        xLabel: 'log₂ of whole-process time over the faster solver’s',
        yLabel: '% solved',
        series: [
          { label: 'auglag', points: profile(times, 0) },
          { label: 'Ipopt', points: profile(times, 1), style: 'dashed' },
        ],
      }),
    );
  return figure(panels);
}

if (!existsSync(JUDGE)) {
  console.error('The judge and its corpus must lie beside this checkout, in ../shared. See docs/benchmarks.md.');
  process.exit(1);
}
mkdirSync(path('../out'), { recursive: true });
const solver = [process.execPath, path('../dist/cli/main.js')];
const flags = ['--beside-ipopt', '--out', TABLE, ...process.argv.slice(2)];
const { status } = spawnSync(process.execPath, [JUDGE, ...flags, '--', ...solver], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
writeFileSync(PROFILE, draw(readTable(TABLE)));
console.log('Wrote out/corpus.tsv and out/corpus-profile.svg');
