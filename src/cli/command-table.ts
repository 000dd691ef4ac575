// Every command, in the order of the help. Each file of commands/ exports `command`, and is loaded on use.
import type { Command } from './command';

type Loader = () => unknown;

const LOADERS = new Map<string, Loader>([
  ['check', (): unknown => require('./commands/check')],
  ['design', (): unknown => require('./commands/design')],
  ['fit', (): unknown => require('./commands/fit')],
  ['resume', (): unknown => require('./commands/resume')],
  ['merge', (): unknown => require('./commands/merge')],
  ['summary', (): unknown => require('./commands/summary')],
  ['effects', (): unknown => require('./commands/effects')],
  ['draws', (): unknown => require('./commands/draws')],
  ['associations', (): unknown => require('./commands/associations')],
  ['predict', (): unknown => require('./commands/predict')],
  ['totals', (): unknown => require('./commands/totals')],
  ['gradient', (): unknown => require('./commands/gradient')],
  ['evaluate', (): unknown => require('./commands/evaluate')],
  ['residuals', (): unknown => require('./commands/residuals')],
  ['variance', (): unknown => require('./commands/variance')],
  ['r2t', (): unknown => require('./commands/r2t')],
  ['ordination', (): unknown => require('./commands/ordination')],
  ['ppcheck', (): unknown => require('./commands/ppcheck')],
  ['loo', (): unknown => require('./commands/loo')],
  ['waic', (): unknown => require('./commands/waic')],
  ['compare', (): unknown => require('./commands/compare')],
  ['loglik', (): unknown => require('./commands/loglik')],
  ['plot', (): unknown => require('./commands/plot')],
  ['report', (): unknown => require('./commands/report')],
  ['simulate', (): unknown => require('./commands/simulate')],
  ['stan', (): unknown => require('./commands/stan')],
  ['worker', (): unknown => require('./commands/worker')],
  ['submit', (): unknown => require('./commands/submit')],
  ['build', (): unknown => require('./commands/build')],
]);

export const COMMAND_NAMES: readonly string[] = [...LOADERS.keys()];

export function loadCommand(name: string): Command | undefined {
  return (LOADERS.get(name)?.() as { command: Command } | undefined)?.command;
}
