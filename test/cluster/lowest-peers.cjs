// Preloaded, it gives a process the lowest versions of bullmq and ioredis that package.json allows.
const Module = require('node:module');

const resolve = Module._resolveFilename;
Module._resolveFilename = function (request, ...rest) {
  return resolve.call(this, request.replace(/^(bullmq|ioredis)(?=\/|$)/, '$1-lowest'), ...rest);
};
