// Two ways to run the command line in a test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { runProgram } from '../../src/cli/program';

/** In this process, which spares starting Node. */
export const sympatry = (...words) => sympatryOn(undefined, ...words);

/** The same with a terminal of these `columns` and `rows` as stdout, or without one a pipe. */
export async function sympatryOn(screen, ...words) {
  const [{ write: out }, { write: err }] = [process.stdout, process.stderr];
  const printed = { stdout: '', stderr: '' };
  const { isTTY, columns, rows } = process.stdout;
  Object.assign(process.stdout, { isTTY: screen !== undefined, ...screen });
  process.stdout.write = (text) => Boolean((printed.stdout += Buffer.from(text).toString())) || true;
  process.stderr.write = (text) => Boolean((printed.stderr += text));
  try {
    const status = await runProgram(words.map(String));
    return { status, ...printed };
  } finally {
    [process.stdout.write, process.stderr.write] = [out, err];
    Object.assign(process.stdout, { isTTY, columns, rows });
  }
}

/** In a process of its own. `shell` is a command to run first, such as a ulimit. */
export function spawnSympatry(words, shell = ':') {
  const command = [
    process.execPath,
    '--require',
    require.resolve('tsx/cjs'),
    join(__dirname, '../../src/cli/main.ts'),
  ];
  const child = spawn('sh', ['-c', `${shell}; exec "$@"`, 'sh', ...command, ...words.map(String)]);
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (printed[name] += text));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, ...printed })) };
}
