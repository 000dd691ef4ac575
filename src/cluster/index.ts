// `sympatry/cluster`. It needs the packages bullmq and ioredis.
export { type Cluster, connect } from './cluster';
export type { ClusterSampleOptions, ConnectOptions, WorkerOptions } from './options';
export { type ClusterWorker, startWorker } from './worker';
