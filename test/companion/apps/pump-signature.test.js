import { expect, test } from 'vitest';
import { readSignedRequest } from '../../../src/companion/app-apis/pump/signature.ts';

test('an OAuth 1 parameter that is given twice is refused, as RFC 5849, section 3.2 asks', async () => {
  const authorization =
    'OAuth oauth_consumer_key="a", oauth_signature="b", oauth_signature_method="HMAC-SHA1", oauth_timestamp="1", oauth_nonce="c"';
  const read = (query) =>
    readSignedRequest(new Request(`https://blog.example/api/whoami${query}`, { headers: { authorization } }));
  expect((await read('?tag=a&tag=b')).parameters.getAll('tag')).toEqual(['a', 'b']);
  await expect(read('?oauth_nonce=d')).rejects.toMatchObject({
    status: 400,
    message: 'Give each OAuth parameter once.',
  });
});
