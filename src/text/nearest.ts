const LONGEST_COMPARED = 200;
const SHORTEST_ABBREVIATION = 3;
const LETTERS_PER_SLIP = 4;

/** The candidate that a mistyped word most likely meant, ignoring letter case. */
export function nearest(word: string, candidates: readonly string[]): string {
  const typed = word.toLowerCase().slice(0, LONGEST_COMPARED);
  let best = candidates[0];
  let bestCost = Infinity;
  for (const candidate of candidates) {
    const name = candidate.toLowerCase();
    const distance = editDistance(typed, name);
    const abbreviates = typed.length >= SHORTEST_ABBREVIATION && name.includes(typed);
    const cost = abbreviates ? distance / name.length + (name.startsWith(typed) ? 0 : 1) : distance;
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

/** Whether a word is a slip of the keys away from a name, or that name cut short or run on. */
export function resembles(word: string, name: string): boolean {
  const [a, b] = [word.toLowerCase().slice(0, LONGEST_COMPARED), name.toLowerCase()];
  if (a.length <= SHORTEST_ABBREVIATION) return false;
  return b.startsWith(a) || a.startsWith(`${b}bound`) || editDistance(a, b) <= Math.floor(b.length / LETTERS_PER_SLIP);
}

/** Levenshtein's distance. */
function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = row;
  }
  return previous[b.length];
}
