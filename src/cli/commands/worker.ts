import { once } from 'node:events';
import { startWorker } from '../../cluster/worker';
import { connectOptionsOf, QUEUE_OPTIONS } from '../cluster-options';
import type { Command } from '../command';
import { note } from '../output';
import { interruptible } from '../session';

export const command: Command = {
  summary: 'Work on the jobs of a Redis queue, until stopped',
  description:
    'Ctrl-C or SIGTERM checkpoints the jobs in hand and gives them back to the queue. ' +
    'It needs two more packages: npm install bullmq ioredis',
  positionals: [],
  options: {
    ...QUEUE_OPTIONS,
    jobs: { value: 'N', help: 'Jobs to work on at once (default: one per core)' },
    'checkpoint-seconds': { value: 'N', help: "The time between a job's checkpoints (default 30 or more)" },
    'lease-seconds': {
      value: 'N',
      help: 'The silence after which its jobs pass to another worker (default 30)',
    },
  },
  examples: ['sympatry worker --redis redis://queue-host:6379'],
  async run(given) {
    const worker = await startWorker({
      ...connectOptionsOf(given),
      jobs: given.number('jobs'),
      checkpointSeconds: given.number('checkpoint-seconds'),
      leaseSeconds: given.number('lease-seconds'),
      log: note,
    });
    await interruptible(async (signal) => {
      note('Ready for jobs.');
      await once(signal, 'abort');
      await worker.close();
    });
  },
};
