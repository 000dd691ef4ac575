import { checkOptions, FILE_RULES, isText, type OptionRules } from '../options/readers';
import { InputError } from '../support/errors';

/** Which tree of Newick or NEXUS text to take, and where its root is. */
export interface TreeOptions {
  /** One of several trees, by its name or by its position: 1 is the first and -1 the last. */
  readonly tree?: string | number;
  /** `midpoint` is halfway between the two tips that are furthest apart. `as written` keeps the root, with no warning. */
  readonly root?: 'midpoint' | 'as written';
  /** A tip, or all the tips of a clade. The root goes halfway along the branch that leads to it. */
  readonly outgroup?: string | readonly string[];
}

export interface ReadTreeOptions extends TreeOptions {
  /** The sheet that holds a taxonomy, in a workbook. */
  readonly sheet?: string | number;
  /** Such as `windows-1250`. A byte-order mark overrules it. */
  readonly encoding?: string;
  readonly signal?: AbortSignal;
}

const isNames = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 0 && Array.from(value).every(isText);

const TEXT_RULES: OptionRules<TreeOptions> = {
  tree: [
    'a name, or a position such as 1 or -1',
    (value) => isText(value) || (Number.isInteger(value) && value !== 0),
  ],
  root: ['"midpoint" or "as written"', (value) => value === 'midpoint' || value === 'as written'],
  outgroup: ['the name of a tip, or a list of them', (value) => isText(value) || isNames(value)],
};

export function checkTreeOptions(options: TreeOptions, source: string, isFile: boolean): void {
  checkOptions<TreeOptions>(options, { ...TEXT_RULES, ...(isFile && FILE_RULES) }, source);
  if (options.root !== undefined && options.outgroup !== undefined)
    throw new InputError(
      `${source}: the options "root" and "outgroup" both place the root. Give one of them.`,
    );
}
