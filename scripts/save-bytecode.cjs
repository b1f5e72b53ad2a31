// Prints V8's bytecode for every function of a script. V8 accepts it only under the flags that were in force when it
// was saved, so lazy compilation is switched on again first.
const { readFileSync } = require('node:fs');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

const filename = process.argv[2];
setFlagsFromString('--no-lazy');
const script = new Script(readFileSync(filename, 'latin1'), { filename });
setFlagsFromString('--lazy');
process.stdout.write(script.createCachedData());
