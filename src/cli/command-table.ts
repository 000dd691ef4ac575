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
  ['predict', () => require('./commands/predict')],
  ['gradient', () => require('./commands/gradient')],
  ['evaluate', () => require('./commands/evaluate')],
  ['variance', () => require('./commands/variance')],
  ['r2t', () => require('./commands/r2t')],
  ['ordination', () => require('./commands/ordination')],
  ['ppcheck', () => require('./commands/ppcheck')],
  ['loo', () => require('./commands/loo')],
  ['waic', () => require('./commands/waic')],
  ['compare', () => require('./commands/compare')],
  ['loglik', () => require('./commands/loglik')],
  ['plot', () => require('./commands/plot')],
  ['report', () => require('./commands/report')],
  ['simulate', () => require('./commands/simulate')],
  ['stan', () => require('./commands/stan')],
  ['worker', () => require('./commands/worker')],
  ['submit', () => require('./commands/submit')],
]);

export const COMMAND_NAMES: readonly string[] = [...LOADERS.keys()];

export function loadCommand(name: string): Command | undefined {
  return (LOADERS.get(name)?.() as { command: Command } | undefined)?.command;
}
