import { wrapped } from '../output/text';
import type { Command } from './command';
import { COMMAND_NAMES, loadCommand } from './command-table';

const WIDTH = 100;

function twoColumns(rows: readonly (readonly [string, string])[]): string[] {
  const indent = Math.max(...rows.map(([left]) => left.length)) + 4;
  return rows.flatMap(([left, right]) =>
    wrapped(right, WIDTH - indent).map(
      (line, index) => (index === 0 ? `  ${left}` : '').padEnd(indent) + line,
    ),
  );
}

export function programHelp(): string {
  return [
    'Bayesian joint species distribution models.',
    '',
    'Usage: sympatry COMMAND [ARGUMENTS]',
    '',
    'Commands:',
    ...twoColumns(COMMAND_NAMES.map((name) => [name, loadCommand(name)?.summary ?? ''])),
    '',
    'Examples:',
    '  sympatry fit model.json --out survey.fit',
    '  sympatry summary survey.fit Beta',
    '',
    '`sympatry COMMAND --help` explains a command, and `sympatry --version` prints the version.',
    '',
  ].join('\n');
}

export function commandHelp(name: string, command: Command): string {
  const options = Object.entries(command.options).map(([key, spec]) => ({
    ...spec,
    usage: spec.value ? `--${key} ${spec.value}` : `--${key}`,
  }));
  const required = options.filter((option) => option.required).map(({ usage }) => usage);
  const rest = required.length < options.length ? ['[OPTIONS]'] : [];
  return [
    `Usage: ${['sympatry', name, ...command.positionals, ...required, ...rest].join(' ')}`,
    '',
    ...wrapped(command.summary, WIDTH),
    ...(command.description
      ? ['', ...command.description.split('\n').flatMap((p) => wrapped(p, WIDTH))]
      : []),
    ...(options.length > 0 ? ['', 'Options:', ...twoColumns(options.map((o) => [o.usage, o.help]))] : []),
    '',
    'Examples:',
    ...command.examples.map((example) => `  ${example}`),
    '',
  ].join('\n');
}
