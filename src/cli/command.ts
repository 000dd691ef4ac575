// What a command declares, and what it is given.
import { parseArgs } from 'node:util';
import { InputError } from '../support/errors';
import { suggest } from '../text';

interface OptionSpec {
  /** The value's name in the help, such as N or FILE. Without it, the option is a switch. */
  readonly value?: string;
  readonly help: string;
  readonly required?: boolean;
  readonly repeats?: boolean;
}

/** By name, without the dashes. */
export type Options = Readonly<Record<string, OptionSpec>>;

export interface Command {
  /** One line for the list of commands. */
  readonly summary: string;
  /** More, for the command's own help. */
  readonly description?: string;
  /** Such as ['FIT', '[PARAMETER...]']: brackets make one optional, and dots let it repeat. */
  readonly positionals: readonly string[];
  readonly options: Options;
  /** Whole command lines. */
  readonly examples: readonly string[];
  /** An InputError gives exit status 2, and any other error 1. */
  run(given: Arguments): Promise<void>;
}

/** A command line that has been checked against its command. */
export class Arguments {
  readonly positionals: readonly string[];
  readonly #values = new Map<string, string[]>();

  constructor(name: string, command: Command, words: readonly string[]) {
    const refuse = (fault: string): never => {
      throw new InputError(`${fault} See: sympatry ${name} --help`);
    };
    const specs = new Map(Object.entries(command.options));
    const options = Object.fromEntries(
      [...specs].map(([key, { value }]) => [key, { type: value ? 'string' : 'boolean' } as const]),
    );
    const { tokens, positionals } = parseArgs({ args: [...words], options, strict: false, tokens: true });
    for (const token of tokens) {
      if (token.kind !== 'option') continue;
      const { rawName, value, inlineValue } = token;
      const spec = specs.get(token.name) ?? refuse(`Unknown option ${rawName}.${hint(token.name, specs)}`);
      const lacksValue = !value || (!inlineValue && value.startsWith('--'));
      if (spec.value && lacksValue) refuse(`${rawName} needs a value: ${rawName} ${spec.value}.`);
      if (!spec.value && value !== undefined) refuse(`${rawName} takes no value.`);
      if (!spec.repeats && this.has(token.name)) refuse(`${rawName} is given twice.`);
      this.#values.set(token.name, [...this.list(token.name), value ?? '']);
    }
    const expected = command.positionals;
    const missing = expected.filter((word) => !word.startsWith('[')).at(positionals.length);
    if (missing) refuse(`${missing} is missing.`);
    if (positionals.length > expected.length && !expected.at(-1)?.includes('...')) {
      refuse(`Unexpected argument "${positionals[expected.length]}".`);
    }
    for (const [key, { required, value }] of specs) {
      if (required && !this.has(key)) refuse(`--${key} ${value ?? ''} is missing.`);
    }
    this.positionals = positionals;
  }

  has(option: string): boolean {
    return this.#values.has(option);
  }

  list(option: string): string[] {
    return this.#values.get(option) ?? [];
  }

  /** The values of an option that repeats, if it was given. */
  listIfAny(option: string): string[] | undefined {
    return this.#values.get(option);
  }

  /** The words of a value that has commas between them. */
  words(option: string): string[] | undefined {
    return this.text(option)
      ?.split(',')
      .map((word) => word.trim());
  }

  text(option: string): string | undefined {
    return this.list(option).at(0);
  }

  /** The value of an option that is declared `required`. */
  required(option: string): string {
    return this.list(option)[0];
  }

  number(option: string): number | undefined {
    const text = this.text(option);
    if (text === undefined) return undefined;
    if (text.trim() === '' || !Number.isFinite(Number(text))) {
      throw new InputError(`--${option} must be a number, but is "${text}".`);
    }
    return Number(text);
  }

  choice<Choice extends string>(option: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(option);
    const chosen = choices.find((choice) => choice === text);
    if (text !== undefined && chosen === undefined) {
      throw new InputError(`--${option} must be one of ${choices.join(', ')}, but is "${text}".`);
    }
    return chosen;
  }
}

function hint(option: string, specs: ReadonlyMap<string, OptionSpec>): string {
  return suggest(
    `--${option}`,
    [...specs.keys()].map((key) => `--${key}`),
  );
}
