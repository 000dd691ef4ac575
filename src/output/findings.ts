/** Collects what building a model has to tell its user. Each remark is kept once. */
export class Findings {
  readonly #matches = new Set<string>();
  readonly #notes = new Set<string>();
  readonly #warnings = new Set<string>();

  /** The routine record of what was read and how it was matched. */
  match(line: string): void {
    this.#matches.add(line);
  }

  /** What was assumed or chosen automatically. */
  note(...notes: readonly string[]): void {
    for (const note of notes) this.#notes.add(note);
  }

  /** What is likely to spoil the fit. */
  warn(warning: string): void {
    this.#warnings.add(warning);
  }

  /** Passes on what the reader of a table or tree had to say. */
  take({ notes, warnings }: Record<'notes' | 'warnings', readonly string[]>): void {
    this.note(...notes);
    for (const warning of warnings) this.warn(warning);
  }

  get matches(): string[] {
    return [...this.#matches];
  }

  get notes(): string[] {
    return [...this.#notes];
  }

  get warnings(): string[] {
    return [...this.#warnings];
  }
}
