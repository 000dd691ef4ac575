/** One value for all species, a list in the order of Y's columns, or an object keyed by species. */
export type PerSpecies<Value> = Value | readonly Value[] | Readonly<Record<string, Value>>;
