// Takes chains from where a record leaves them to the end of their run, a segment at a time.
import { assessConvergence } from '../fit/convergence';
import type { FittedModel } from '../fit/fitted-model';
import {
  type ChainRecord,
  type Convergence,
  type Ending,
  type FitRecord,
  type Run,
  type Schedule,
} from '../fit/record';
import { runSliced } from '../fit/steps';
import { estimateMemory } from '../model/definition/memory';
import { call, poolSize, release } from '../native';
import type { AdvanceInput, AdvanceOutput, Handle, PrepareOutput } from '../spec/sampling';
import { Checkpoints } from './checkpoints';
import { finishFit } from './finish';
import { requireRoom } from './limits';
import type { ControlOptions } from './options';
import { Outlook } from './outlook';
import { Pace } from './pace';
import { lastSweep, type Plan, roomFor } from './plan';
import { checkConvergence, nextDecision, thinnedIfFull } from './stopping';
import { drawsOfChain, DrawStore } from './store';
import { Watch } from './watch';

export class Runner {
  #run: Run;
  #schedule: Schedule;
  #chains: readonly ChainRecord[];
  #convergence?: Convergence;
  #startedAt = 0;
  readonly #store: DrawStore;
  readonly #pace: Pace;
  readonly #outlook = new Outlook();
  readonly #watch = new Watch(() => this.#seconds);

  /** Refuses a run that would not fit in memory. `start` is left as it is. */
  constructor(
    private readonly start: FitRecord,
    plan: Plan,
    private readonly options: ControlOptions,
  ) {
    const room = roomFor(plan, start.chains.length);
    requireRoom(start.definition, room, Math.min(options.threads ?? Infinity, poolSize()));
    this.#run = plan.run;
    this.#schedule = plan.schedule;
    this.#chains = start.chains;
    this.#store = new DrawStore(room);
    this.#pace = new Pace(estimateMemory(start.definition), room.chains);
  }

  /** An abort does not reject. It gives what was sampled, with the ending `interrupted`. */
  async complete(): Promise<FittedModel> {
    const { start, options } = this;
    this.#startedAt = performance.now();
    const earlier = start.chains.map((_, chain) => drawsOfChain(start.quantities, chain));
    await runSliced(this.#store.take(earlier, start.run, this.#run));
    try {
      const ending = await this.#sample();
      const convergence =
        this.#convergence ?? (await runSliced(assessConvergence(this.#snapshot(ending)), options));
      return await this.#finish(ending, convergence);
    } catch (error) {
      if (!options.signal?.aborted || error !== options.signal.reason) throw error;
      return this.#finish('interrupted');
    }
  }

  get #seconds(): number {
    return (performance.now() - this.#startedAt) / 1000;
  }

  #snapshot(ending: Ending): FitRecord {
    return {
      definition: this.start.definition,
      run: { ...this.#run, ending, seconds: this.start.run.seconds + this.#seconds },
      schedule: this.#schedule,
      chains: this.#chains,
      quantities: this.#store.quantities(this.#run),
    };
  }

  async #finish(ending: Ending, convergence?: Convergence): Promise<FittedModel> {
    const record = this.#snapshot(ending);
    const quantities = await runSliced(this.#store.surrender(this.#run));
    return finishFit({ ...record, quantities, convergence }, { threads: this.options.threads });
  }

  async #sample(): Promise<Ending> {
    const { signal, threads, maxSeconds = Infinity } = this.options;
    const checkpoints = new Checkpoints(this.options);
    const keep = () => checkpoints.writeIfDue(() => this.#snapshot('interrupted'));
    await keep();
    this.#report();
    const { spec } = this.start.definition;
    const { model } = await call<PrepareOutput>('prepare', { spec }, { signal, threads });
    try {
      for (;;) {
        const isOpen = this.#run.samples === undefined;
        await (isOpen ? this.#decide() : this.#look());
        this.#outlook.observe(this.#run.sweeps, this.#seconds);
        this.#report();
        if (this.#convergence) return this.#convergence.converged ? 'converged' : 'stuck';
        if (this.#run.sweeps >= lastSweep(this.#run)) return isOpen ? 'maxSweeps' : 'samples';
        if (this.#seconds >= maxSeconds) return 'maxSeconds';
        await keep();
        const stop = isOpen ? nextDecision(this.#run, this.#schedule) : lastSweep(this.#run);
        await this.#advance(model, Math.min(stop, this.#pace.nextStop(this.#run)));
      }
    } finally {
      release(model);
    }
  }

  async #advance(model: Handle, until: number): Promise<void> {
    const { signal, threads } = this.options;
    const before = this.#run;
    const { seed, warmup, thin, siteThin } = before;
    const chains = this.#chains.map(({ id, state }) => (before.sweeps === 0 ? { id } : { id, state }));
    const input: AdvanceInput = { model, seed, warmup, until, thin, siteThin, chains };
    const begun = this.#seconds;
    const output = await call<AdvanceOutput>('advance', input, { signal, threads });
    this.#pace.observe(until - before.sweeps, this.#seconds - begun);
    const after = { ...before, sweeps: until };
    const draws = output.chains.map(({ quantities }) => quantities);
    // Changes of the store take no signal: an abort must find it whole.
    await runSliced(this.#store.append(draws, before, after));
    this.#run = after;
    this.#chains = output.chains.map(({ state, factors, acceptance, stepSize, divergences }, at) => {
      return { id: chains[at].id, state, factors, acceptance, stepSize, divergences };
    });
  }

  async #look(): Promise<void> {
    const isWhole = this.#chains.length === this.#run.chains;
    if (!this.options.onProgress || !isWhole || !this.#watch.isDue(this.#run)) return;
    this.#outlook.note(await runSliced(this.#watch.look(this.#snapshot('samples')), this.options));
  }

  async #decide(): Promise<void> {
    if (this.#run.sweeps >= this.#schedule.nextCheck) {
      const check = await runSliced(checkConvergence(this.#snapshot('converged')), this.options);
      this.#convergence = check.convergence;
      this.#schedule = check.schedule;
      this.#outlook.note(check);
      if (check.convergence) return;
      if (check.dropped > this.#run.dropped) await this.#narrow({ ...this.#run, dropped: check.dropped });
    }
    if (this.#run.sweeps >= this.#run.maxSweeps) return;
    const thinned = thinnedIfFull(this.#run, this.#schedule);
    if (thinned !== this.#run) await this.#narrow(thinned);
  }

  async #narrow(run: Run): Promise<void> {
    await runSliced(this.#store.narrow(this.#run, run));
    this.#run = run;
  }

  #report(): void {
    this.options.onProgress?.(this.#outlook.progress(this.#run, this.#schedule, this.#seconds));
  }
}
