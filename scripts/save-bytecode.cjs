// Prints V8's bytecode for every function of a script. V8 accepts it only under the flags that were in force when it
// was saved, so lazy compilation is switched on again first.
const { readFileSync } = require('node:fs');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

// The name is saved too, and shows in stack traces, so it must not be this machine's path.
const filename = 'auglag/dist/cli/bundle.js';
setFlagsFromString('--no-lazy');
const script = new Script(readFileSync(process.argv[2], 'latin1'), { filename });
setFlagsFromString('--lazy');
process.stdout.write(script.createCachedData());
