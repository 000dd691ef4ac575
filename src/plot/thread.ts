// The worker thread that draws pictures, one after another. A failure ends it, and so reaches the caller.
import { parentPort } from 'node:worker_threads';
import { receive } from '../model/background/sending';
import { draw, type DrawingRequest } from './draw';

if (parentPort) {
  receive(parentPort, (request) => {
    void draw(request as DrawingRequest).then((drawing) => parentPort?.postMessage(drawing));
  });
}
