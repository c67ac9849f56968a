import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sendFile } from '../../src/preview/send-file.ts';
import { createTempFolder } from '../support/folders.js';

test('the preview sends a file whole or by range, and answers 404 for one that has gone', async () => {
  const folder = createTempFolder({ digits: '0123456789', empty: '' });
  const server = createServer((request, response) => sendFile(request, response, join(folder, request.url)));
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  async function requestFile(name, range, method) {
    const response = await fetch(`http://127.0.0.1:${server.address().port}/${name}`, {
      method,
      headers: range && { range },
    });
    return [response.status, response.headers.get('content-range'), await response.text()];
  }

  expect(await requestFile('digits')).toEqual([200, null, '0123456789']);
  expect(await requestFile('digits', 'bytes=2-4')).toEqual([206, 'bytes 2-4/10', '234']);
  expect(await requestFile('digits', 'bytes=-2', 'HEAD')).toEqual([206, 'bytes 8-9/10', '']);
  expect(await requestFile('digits', 'bytes=0-1,5-6')).toEqual([200, null, '0123456789']);
  expect(await requestFile('digits', 'bytes=20-')).toEqual([416, 'bytes */10', '']);
  expect(await requestFile('empty')).toEqual([200, null, '']);
  expect(await requestFile('gone')).toEqual([404, null, '']);
});
