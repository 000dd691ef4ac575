#!/usr/bin/env node
// The `sympatry` program. It loads nothing until it knows what is asked, so that it starts fast.
const words = process.argv.slice(2);

if (words[0] === '--version' || words[0] === '-v') {
  const { version } = require('../../package.json') as { version: string };
  process.stdout.write(`${version}\n`);
} else {
  const { guardStreams, runProgram } = require('./program') as typeof import('./program');
  guardStreams();
  void runProgram(words).then((status) => (process.exitCode = status));
}
