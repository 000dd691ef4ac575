// Every command, in the order of the help. Each file of commands/ exports `command`, and is loaded on use.
import type { Command } from './command';

type Loader = () => unknown;

const LOADERS = new Map<string, Loader>([
  ['check', () => require('./commands/check')],
  ['design', () => require('./commands/design')],
  ['fit', () => require('./commands/fit')],
  ['resume', () => require('./commands/resume')],
  ['merge', () => require('./commands/merge')],
  ['summary', () => require('./commands/summary')],
  ['draws', () => require('./commands/draws')],
  ['associations', () => require('./commands/associations')],
  ['simulate', () => require('./commands/simulate')],
  ['stan', () => require('./commands/stan')],
]);

export const COMMAND_NAMES: readonly string[] = [...LOADERS.keys()];

export function loadCommand(name: string): Command | undefined {
  return (LOADERS.get(name)?.() as { command: Command } | undefined)?.command;
}
