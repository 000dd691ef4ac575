// Counts the known, kriged and new units of a prediction, over all its blocks.
import type { ModelDefinition } from '../model/definition';
import { type RandomEffect, randomEffects } from '../model/definition/random-effects';
import type { NewSites } from '../model/new-sites/matrices';
import { count as withSeparators, counted } from '../output/text';
import { listNames, quote } from '../text';
import { keyOf } from './keys';
import type { UnitCounts } from './results';

/** Memory must not grow with a map. Beyond this many, a new unit that spans blocks is counted in each. */
const MOST_REMEMBERED = 100_000;
const EXAMPLES = 3;

interface Tally {
  readonly effect: RandomEffect;
  readonly known: Set<number>;
  readonly remembered: Set<number>;
  readonly examples: string[];
  unseen: number;
}

export class UnitCounter {
  readonly #tallies: readonly Tally[];
  readonly #mostRemembered: number;

  constructor(definition: ModelDefinition, mostRemembered = MOST_REMEMBERED) {
    this.#mostRemembered = mostRemembered;
    this.#tallies = randomEffects(definition).map((effect) => ({
      effect,
      known: new Set(),
      remembered: new Set(),
      examples: [],
      unseen: 0,
    }));
  }

  add({ levels, groups }: NewSites): void {
    [...levels, groups ?? []].flat().forEach(({ unitOfSite, names }, r) => {
      const tally = this.#tallies[r];
      const { effect, known, remembered, examples } = tally;
      for (const unit of unitOfSite) if (unit < effect.units.length) known.add(unit);
      for (const name of names) {
        const key = keyOf(name);
        if (remembered.has(key)) continue;
        if (remembered.size < this.#mostRemembered) remembered.add(key);
        if (tally.unseen++ < EXAMPLES) examples.push(name);
      }
    });
  }

  get counts(): UnitCounts[] {
    return this.#tallies.map(({ effect, known, unseen }) => ({
      level: effect.name,
      known: known.size,
      kriged: effect.spec?.space ? unseen : 0,
      new: effect.spec?.space ? 0 : unseen,
    }));
  }

  get notes(): string[] {
    return this.#tallies.map(({ effect, known, examples, unseen }) => {
      const names = unseen === 0 ? '' : ` (${listNames(examples)}${unseen > EXAMPLES ? ' …' : ''})`;
      const kind = effect.spec?.space ? 'kriged' : 'new';
      return `Level ${quote(effect.name)}: ${counted(known.size, 'known unit')}, and ${withSeparators(unseen)} ${kind}${names}.`;
    });
  }
}
