import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { UserError } from '../../src/model/problem.ts';
import { createTempFolder } from '../support/folders.js';

/** A retry policy with short delays, so that tests of failures finish quickly. */
export const FAST_RETRY_POLICY = { attempts: 3, initialDelayMs: 5, idleTimeoutMs: 30_000 };

export const put = (storage, key, content, serving) => storage.write(key.split('/'), Buffer.from(content), serving);

export async function get(storage, key) {
  const stream = await storage.read(key.split('/'));
  return stream && text(stream);
}

export async function listKeys(storage, folder) {
  return (await Array.fromAsync(storage.list(folder))).map(({ path }) => path.join('/')).sort();
}

/** Reads a whole store as `{ key: text }`, leaving out Tentpost's record of uploads. */
export async function readContents(storage) {
  const keys = (await listKeys(storage)).filter((key) => key !== '.tentpost-uploads');
  return Object.fromEntries(await Promise.all(keys.map(async (key) => [key, await get(storage, key)])));
}

/** Expects the promise to reject with a `UserError`, and returns that error's message and fix. */
export async function expectUserError(work) {
  const outcome = await work.then(
    () => 'no error',
    (error) => error,
  );
  expect(outcome).toBeInstanceOf(UserError);
  return `${outcome.message} ${outcome.fix}`;
}

/** Tries every storage operation, expects each to fail, and returns their messages. */
export function expectAllOperationsToFail(storage) {
  const path = ['a.txt'];
  const operations = [storage.read(path), storage.stat(path), put(storage, 'a.txt', 'a'), storage.delete(path)];
  return Promise.all([...operations, listKeys(storage)].map(expectUserError));
}

const UPLOAD_FIELDS_BY_EXTENSION = {
  jpg: { type: 'image/jpeg', immutable: true, stage: 'media' },
  html: { type: 'text/html; charset=utf-8', immutable: false, stage: 'page' },
  xml: { type: 'application/atom+xml', immutable: false, stage: 'feed' },
  json: { type: 'application/json', immutable: false, stage: 'manifest' },
};

/** Writes the files to a temporary folder, and describes each as `uploadSite` expects, by its extension. */
export function createUploads(files) {
  const folder = createTempFolder(files);
  return Object.keys(files).map((path) => ({
    path,
    file: join(folder, path),
    ...UPLOAD_FIELDS_BY_EXTENSION[path.split('.').at(-1)],
  }));
}

/** Wraps a store so that each write and deletion goes through `around(verb, key, perform)`. */
export function interceptWrites(storage, around) {
  return {
    name: storage.name,
    read: (path) => storage.read(path),
    stat: (path) => storage.stat(path),
    list: (folder) => storage.list(folder),
    write: (path, ...rest) => around('write', path.join('/'), () => storage.write(path, ...rest)),
    delete: (path) => around('delete', path.join('/'), () => storage.delete(path)),
  };
}

/** Serves a Node request handler on loopback until the test ends. */
export async function serve(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, server, close };
}

/**
 * Starts a proxy to a real server. It records each request, and forwards it unless `intercept` returns a truthy value.
 */
export async function startRelay(url, intercept = () => false) {
  const requests = [];
  const relay = await serve((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    if (intercept(request, response)) return;
    const forwarded = httpRequest(
      url + request.url,
      { method: request.method, headers: request.headers },
      (upstreamResponse) => {
        upstreamResponse.pipe(response.writeHead(upstreamResponse.statusCode, upstreamResponse.headers));
      },
    );
    forwarded.on('error', () => response.destroy());
    request.on('error', () => forwarded.destroy()).pipe(forwarded);
  });
  return { ...relay, requests };
}
