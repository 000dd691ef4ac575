import { inspect } from 'node:util';
import { listNames } from '../text';

/** Node 0 is the root, with parent -1 and length 0. Every other node comes after its parent. */
export interface TreeData {
  readonly parents: Int32Array;
  readonly lengths: Float64Array;
  /** The node of each of `tipNames`. */
  readonly tips: Int32Array;
  readonly tipNames: readonly string[];
}

const newickLabel = (name: string): string =>
  /[\s()[\]':;,"]/.test(name) ? `'${name.replaceAll("'", "''")}'` : name;

/** A rooted phylogeny or taxonomy, as `readTree` gives it. A tree never changes. */
export class Tree {
  readonly tipNames: readonly string[];
  readonly #data: TreeData;

  private constructor(
    data: TreeData,
    /** The file or argument that the tree came from. */
    readonly source: string,
    /** What was assumed in reading it. */
    readonly notes: readonly string[],
    /** What could change a conclusion, such as the lack of a root. A model repeats these among its own warnings. */
    readonly warnings: readonly string[],
  ) {
    this.#data = data;
    this.tipNames = Object.freeze([...data.tipNames]);
    Object.freeze(this);
  }

  /** @internal */
  static fromData(
    data: TreeData,
    source = 'the tree',
    notes: readonly string[] = [],
    warnings: readonly string[] = [],
  ): Tree {
    return new Tree(data, source, Object.freeze([...notes]), Object.freeze([...warnings]));
  }

  /** @internal */
  toData(): TreeData {
    return this.#data;
  }

  toNewick(): string {
    const { parents, lengths, tips, tipNames } = this.#data;
    const names = new Map(tipNames.map((name, index) => [tips[index], newickLabel(name)]));
    const children = Array.from(parents, (): number[] => []);
    parents.forEach((parent, node) => children[parent]?.push(node));
    const written: string[] = [];
    const pending: (number | string)[] = [0];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      if (typeof next === 'string') {
        written.push(next);
        continue;
      }
      const below = children[next];
      pending.push(
        (below.length > 0 ? ')' : (names.get(next) ?? '')) + (next === 0 ? ';' : `:${lengths[next]}`),
      );
      for (let index = below.length - 1; index >= 0; index--)
        pending.push(below[index], index === 0 ? '(' : ',');
    }
    return written.join('');
  }

  /** Newick text, which is one of the forms that a model takes. */
  toJSON(): string {
    return this.toNewick();
  }

  toString(): string {
    return `${this.source}: a tree of ${this.tipNames.length} tips, ${listNames(this.tipNames)}`;
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }
}
