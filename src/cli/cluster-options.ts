// The flags that say where a cluster's queue is.
import type { ConnectOptions } from '../cluster/options';
import { InputError } from '../support/errors';
import type { Arguments, Options } from './command';

export const QUEUE_OPTIONS: Options = {
  redis: { value: 'URL', help: 'The Redis server (default: the environment variable SYMPATRY_REDIS)' },
  queue: { value: 'NAME', help: 'The queue (default sympatry)' },
};

export function connectOptionsOf(given: Arguments): ConnectOptions {
  const redis = given.text('redis') ?? process.env.SYMPATRY_REDIS;
  if (redis) return { redis, queue: given.text('queue') };
  throw new InputError(
    'Name the Redis server with --redis redis://HOST:6379, or in the environment variable SYMPATRY_REDIS.',
  );
}
