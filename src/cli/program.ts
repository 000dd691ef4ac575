// Finds the command, runs it, and turns its outcome into an exit status.
import { InputError } from '../support/errors';
import { suggest } from '../text';
import { Arguments } from './command';
import { COMMAND_NAMES, loadCommand } from './command-table';
import { commandHelp, programHelp } from './help';
import { note, print } from './output';

const HELP_FLAGS = ['--help', '-h'];

async function dispatch(words: readonly string[]): Promise<void> {
  const wantsHelp = words.length === 0 || words[0] === 'help' || words.some((w) => HELP_FLAGS.includes(w));
  const [name, ...rest] = words.filter(
    (word, at) => !HELP_FLAGS.includes(word) && (at > 0 || word !== 'help'),
  );
  if (wantsHelp && !name) return print(programHelp());
  const command = loadCommand(name);
  if (!command) {
    throw new InputError(`Unknown command "${name}".${suggest(name, COMMAND_NAMES)} See: sympatry --help`);
  }
  return wantsHelp ? print(commandHelp(name, command)) : command.run(new Arguments(name, command, rest));
}

function endOnOutputError(error: NodeJS.ErrnoException): void {
  // A reader such as `head` may leave early.
  if (error.code === 'EPIPE') process.exit(0);
  note(`Error: the output could not be written: ${error.message}`);
  process.exit(1);
}

export function guardStreams(): void {
  process.stdout.on('error', endOnOutputError);
  // A closed terminal must not end a run before it is saved.
  process.stderr.on('error', () => undefined);
}

export async function runProgram(words: readonly string[]): Promise<number> {
  try {
    await dispatch(words);
    return 0;
  } catch (error) {
    const isBug =
      error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
    note(isBug ? String(error.stack) : `Error: ${error instanceof Error ? error.message : String(error)}`);
    return error instanceof InputError ? 2 : 1;
  }
}
