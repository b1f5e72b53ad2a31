/** `npm run example NAME -- [flags]` runs NAME/main.ts in the folder that the command was typed in. */
import { existsSync, readdirSync } from 'node:fs';

const entry = (name: string): URL => new URL(`${name}/main.ts`, import.meta.url);
const names = readdirSync(new URL('.', import.meta.url)).filter((name) => existsSync(entry(name)));
const [name] = process.argv.splice(2, 1);

if (names.includes(name)) {
  process.chdir(process.env.INIT_CWD ?? '.');
  await import(entry(name).href);
} else {
  const usage = `Usage: npm run example NAME -- [--help | flags]\nNAME is one of: ${names.join(', ')}`;
  if (name === undefined || name === '--help') console.log(usage);
  else {
    console.error(`There is no example called "${name}".\n${usage}`);
    process.exitCode = 2;
  }
}
