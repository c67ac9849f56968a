import { createHmac } from 'node:crypto';
import * as fc from 'fast-check';
import { HTTPException } from 'hono/http-exception';
import { describe, expect, test } from 'vitest';
import { discoverClient } from '../../src/companion/app-apis/oauth2/client.ts';
import { isSignedWith, readSignedRequest } from '../../src/companion/app-apis/pump/signature.ts';
import { requireBearer } from '../../src/companion/app-apis/shared/bearer.ts';
import { JobFailure } from '../../src/companion/core/job-failure.ts';
import { findLinksByRel, parseLinkHeader, scanHtml } from '../../src/companion/core/links.ts';
import { authenticate } from '../../src/companion/federation/activitypub/signature.ts';
import { discoverEntity } from '../../src/companion/federation/tent/discovery.ts';
import { readUnverifiedKeyId, verifyMac } from '../../src/companion/federation/tent/mac.ts';
import { normalizeEntity } from '../../src/companion/federation/tent/wire.ts';
import { discoverWebmentionEndpoint } from '../../src/companion/federation/webmention/discovery.ts';
import { parseWebmentionEntry } from '../../src/companion/federation/webmention/entry.ts';
import { readFetchedPage } from '../../src/companion/federation/webmention/fetched-page.ts';
import { PASSWORD } from '../support/companion.js';
import { cavage, rfc9421, startWorld } from './activitypub/mock.js';
import * as pump from './apps/pump-client.js';
import { REL } from './tent/peer.js';

const COUNT = Number(process.env.TENTPOST_FUZZ_RUNS ?? 100);
const RUNS = { seed: 10, numRuns: COUNT };
/** The options for properties that send a whole request through a companion, which is slower. */
const FEWER_RUNS = { ...RUNS, numRuns: Math.ceil(COUNT / 4) };
const PATIENTLY = { timeout: 120_000 + COUNT * 20 };

/** Nothing is ever sent to this URL: the tests construct its responses themselves. */
const PAGE = 'https://peer.example/dir/page';
const HEADER_BYTES = 16_000;
const PAGE_BYTES = 1_048_576;

const holds = (runs, ...parts) => fc.assert(fc.asyncProperty(...parts), runs);
const textOf = (characters, limits) => fc.string({ unit: fc.constantFrom(...characters), ...limits });
const byte = fc.integer({ min: 32, max: 255 }).map((code) => String.fromCharCode(code));
/** Generates strings of a syntax's own tokens in any order, which reach further into its parser than random bytes. */
const soupOf = (...pieces) =>
  fc.string({
    unit: fc.oneof({ arbitrary: fc.constantFrom(...pieces, ...' \t,;="\\'), weight: 6 }, byte),
    maxLength: 40,
    size: 'max',
  });
/** Generates a function that replaces or removes one character of a text. Its result always differs from the text. */
const damage = fc
  .tuple(fc.nat(), fc.oneof(byte, fc.constantFrom('', '"', ',', ' ', '0')))
  .map(([place, put]) => (text) => {
    const at = place % text.length;
    return text.slice(0, at) + (put === text[at] ? '~~' : put) + text.slice(at + 1);
  });
/** Returns `start`, followed by as many repeats of `unit` as fit in `bytes`. */
const filled = (bytes, start, unit) => start + unit.repeat((bytes - start.length) / unit.length);

/**
 * Returns the promise's result, or else the status of a 4xx error, or `refused` for a final job failure. Any other
 * error fails the test.
 */
function outcomeOf(promise) {
  return promise.catch((error) => {
    if (error instanceof HTTPException && error.status < 500) return error.status;
    if (error instanceof JobFailure && error.isFinal) return 'refused';
    throw error;
  });
}

const asking = (authorization, url = PAGE) => new Request(url, { headers: { authorization } });

function answerOf(html, link = '') {
  const response = new Response(html, { headers: { 'content-type': 'text/html', link } });
  return Object.defineProperty(response, 'url', { value: PAGE });
}

describe('MAC headers', PATIENTLY, () => {
  const word = textOf('abcXYZ019:+/=,; -', { minLength: 1 });
  const fields = fc.record({ id: word, nonce: word, ext: word, path: fc.webPath() });
  const holder = { key: { secret: 'secret', algorithm: 'hmac-sha-256' } };
  const verify = (request, id) =>
    outcomeOf(verifyMac(request, { consume: async () => true }, async (keyId) => (keyId === id ? holder : undefined)));

  function signed({ id, nonce, ext, path }) {
    const { href, pathname } = new URL(`https://blog.example${path}`);
    const ts = String(Math.floor(Date.now() / 1000));
    const text = `${ts}\n${nonce}\nGET\n${pathname}\nblog.example\n443\n${ext}\n`;
    return {
      url: href,
      values: { id, ts, nonce, ext, mac: createHmac('sha256', 'secret').update(text).digest('base64') },
    };
  }
  const NAMES = ['id', 'ts', 'nonce', 'ext', 'mac'];
  const headerOf = (values, names = NAMES, comma = ', ') =>
    `MAC ${names.map((name) => `${name}="${values[name]}"`).join(comma)}`;

  test('verify in any order and spacing', () =>
    holds(
      RUNS,
      fields,
      fc.shuffledSubarray(NAMES, { minLength: 5 }),
      fc.constantFrom(',', ', ', ' ', ' ,\t'),
      async (given, names, comma) => {
        const { url, values } = signed(given);
        expect(await verify(asking(headerOf(values, names, comma), url), given.id)).toBe(holder);
      },
    ));

  test('never verify with a field or the URL changed', () =>
    holds(RUNS, fields, fc.constantFrom(...NAMES), damage, async (given, name, change) => {
      const { url, values } = signed(given);
      const changed = { ...values, [name]: change(values[name]).replaceAll('"', "'") };
      expect([401, 403]).toContain(await verify(asking(headerOf(changed), url), given.id));
      expect(await verify(asking(headerOf(values), `${url}x`), given.id)).toBe(403);
    }));

  test('are refused if they are malformed', () =>
    holds(RUNS, soupOf('id="a"', 'ts="1"', 'nonce="n"', 'mac="m"', '__proto__="x"', 'ext=', 'ts="'), async (soup) => {
      expect([401, 403]).toContain(await verify(asking(`MAC ${soup}`), 'a'));
    }));
});

describe('OAuth headers', PATIENTLY, () => {
  const word = fc.string({ unit: 'binary', minLength: 1 });
  const parties = fc.record({ key: word, secret: word });
  const sign = (consumer, token, query) =>
    pump.signed(new Request(`${PAGE}?q=${encodeURIComponent(query)}`), consumer, token);

  test("another library's OAuth 1.0a signature is read back and verifies, with only its own secrets", () =>
    holds(RUNS, parties, parties, word, async (consumer, token, query) => {
      const signed = await readSignedRequest(sign(consumer, token, query));
      const read = ['oauth_consumer_key', 'oauth_token', 'q'].map((name) => signed.parameters.get(name));
      expect(read).toEqual([consumer.key, token.key, query]);
      expect(isSignedWith(signed, consumer.secret, token.secret)).toBe(true);
      expect(isSignedWith(signed, consumer.secret, `${token.secret}&`)).toBe(false);
    }));

  test('a mutated signature verifies only if its parameters are unchanged', () =>
    holds(RUNS, parties, parties, damage, async (consumer, token, change) => {
      const request = sign(consumer, token, 'a');
      const signed = await outcomeOf(
        readSignedRequest(asking(change(request.headers.get('authorization')), request.url)),
      );
      if (typeof signed === 'number') return;
      const isSame = String(signed.parameters) === String((await readSignedRequest(request)).parameters);
      expect(isSignedWith(signed, consumer.secret, token.secret)).toBe(isSame);
    }));

  test('a malformed header is refused', () =>
    holds(RUNS, soupOf('oauth_nonce="n"', ',oauth_token="%', '%E0', '%ED%A0%80', 'realm="', '",'), async (soup) => {
      expect([400, 401]).toContain(await outcomeOf(readSignedRequest(asking(`OAuth ${soup}`))));
    }));

  test('a bearer token is accepted only exactly as it was issued', () =>
    holds(
      RUNS,
      textOf('abcXYZ019-._~+/', { minLength: 1 }),
      fc.mixedCase(fc.constant('bearer ')),
      damage,
      async (token, scheme, change) => {
        const grants = {
          findCredential: async (_, value) => (value === token ? { grant: { id: 'g', scopes: [] } } : undefined),
        };
        const check = (header) => outcomeOf(requireBearer({ grants }, asking(header), []));
        expect(await check(scheme + token)).toMatchObject({ id: 'g' });
        expect(await check(scheme + change(token))).toBe(401);
        expect(await check(`Basic ${btoa(token)}`)).toBe(401);
      },
    ));
});

describe('discovery links', PATIENTLY, () => {
  const RELS = ['webmention', 'redirect_uri', REL, 'me', 'not-webmention', 'old-redirect_uri'];
  const link = fc.record({
    written: fc.oneof(fc.webUrl({ withQueryParameters: true }), fc.constantFrom('', '/a,b;c', '../up', '?rel=me&x')),
    rels: fc.subarray(RELS, { minLength: 1 }),
    title: soupOf('; rel=webmention', ', </x>', '<link rel=webmention href=/x>', '&amp;'),
    isUpperCase: fc.boolean(),
  });
  const links = fc.array(link, { maxLength: 4 });
  const expected = (given) => given.map(({ written, rels }) => ({ url: new URL(written, PAGE).href, rels }));
  const relOf = ({ rels, isUpperCase }) =>
    isUpperCase ? `REL = "${rels.join('  ').toUpperCase()}"` : `rel="${rels.join(' ')}"`;
  const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('"', '&quot;');
  const asHeader = (given) =>
    given.map((one) => `<${one.written}>; title="${one.title.replace(/["\\]/g, '\\$&')}" ;${relOf(one)}`).join(', ');
  const asHtml = (given) =>
    given.map((one) => `<link title="${escaped(one.title)}" ${relOf(one)} href="${escaped(one.written)}">`).join('');

  /** Runs the discovery of Tent, IndieAuth and Webmention on the same response. */
  async function discovered(html, header) {
    const answer = async () => answerOf(html, header);
    const profiles = [];
    async function tentFetch(url, { headers }) {
      if (headers?.accept.includes('tent')) profiles.push(url);
      return answer();
    }
    await discoverEntity({ fetch: tentFetch }, PAGE);
    const { redirectUris } = await discoverClient(answer, PAGE);
    return { endpoint: await outcomeOf(discoverWebmentionEndpoint(answer, PAGE)), profiles, redirectUris };
  }

  test('are read back from a header and from HTML, whatever their titles say', () =>
    holds(RUNS, links, async (given) => {
      expect(parseLinkHeader(answerOf('', asHeader(given)))).toMatchObject(expected(given));
      expect(scanHtml(asHtml(given), PAGE).links).toMatchObject(expected(given));
    }));

  test('are selected by rel for Tent, Webmention and IndieAuth', () =>
    holds(RUNS, links, fc.boolean(), async (given, isInHeader) => {
      const found = await (isInHeader ? discovered('', asHeader(given)) : discovered(asHtml(given)));
      const urlsOf = (rel) => expected(given).flatMap(({ url, rels }) => (rels.includes(rel) ? [url] : []));
      expect(found.endpoint).toBe(urlsOf('webmention')[0]);
      expect(found.profiles).toEqual(urlsOf(REL).slice(0, 3));
      expect(found.redirectUris.map((uri) => new URL(uri).href)).toEqual(urlsOf('redirect_uri'));
    }));

  test('found in malformed input are always valid URLs', () => {
    const header = soupOf('<', '>', '</a>', '<//[>', '; rel=', ...RELS);
    const tags = ['<link rel="', '<a href=', '<base href=', '<svg>', '<title>', '<!--', '<template>', '<img src=//[>'];
    const classes = [
      'h-entry',
      'h-app',
      'h-card',
      'p-author',
      'e-content',
      'u-in-reply-to',
      'dt-published',
      'p-name',
      'p-__proto__',
    ];
    const html = soupOf(
      ...tags,
      ...classes.map((name) => `<p class="${name}">`),
      '<b class="p-author h-card">',
      '<i class="e-content h-cite">',
      '" href="/x">',
      '>',
      '</p>',
      ...RELS,
    );
    return holds(RUNS, html, header, async (page, link) => {
      const { endpoint = PAGE, profiles, redirectUris } = await discovered(page, link);
      expect([endpoint, ...profiles, ...redirectUris].filter((url) => !URL.canParse(url))).toEqual([]);
      expect(parseWebmentionEntry(await readFetchedPage(answerOf(page)), PAGE).author.id).toBe('https://peer.example');
    });
  });

  test('a Tent entity loses all of its trailing slashes', () => {
    expect(normalizeEntity('https://peer.example//')).toBe('https://peer.example');
  });

  test('normalizing a Tent entity is idempotent', () =>
    holds(RUNS, soupOf('/', '//', '..', '%2e', 'é', ':443', '@', 'a'), async (soup) => {
      const entity = normalizeEntity(`https://peer.example/${soup}`);
      if (entity) expect(normalizeEntity(entity)).toBe(entity);
    }));

  test.each([
    ['', '<'],
    ['', '<a>"'],
    ['', '<a>\\"'],
    ['<a>', 'rel='],
    ['<a>', ';a="'],
    ['<a>;', ' \t'],
  ])('a header of %j followed by repeats of %j has no links', async (start, unit) => {
    const found = await discovered('', `${filled(HEADER_BYTES, start, unit)}x`);
    expect(found).toEqual({ endpoint: undefined, profiles: [], redirectUris: [] });
  });

  test.each(
    [
      ['', '<div>'],
      ['', '<svg>'],
      ['<div>'.repeat(190), '</x>'],
      ['<p ', 'a '],
      [`<base href="/${'a'.repeat(PAGE_BYTES / 2)}/">`, '<link href=x>'],
      [`<base href="/${'a'.repeat(1900)}/">`, '<link href>'],
    ].map(([start, unit]) => [unit, start]),
  )('the link before a megabyte of %j is found', (unit, start) => {
    const html = filled(PAGE_BYTES, `<link rel=me href="${PAGE}">${start}`, unit);
    expect(findLinksByRel(answerOf(''), html, 'me')).toMatchObject([{ url: PAGE }]);
  });

  test('parsing is abandoned for microformats whose cost doubles with each level', async () => {
    const page = await readFetchedPage(answerOf(`${'<div class="h-entry p-a p-b">'.repeat(60)}x`));
    expect(() => parseWebmentionEntry(page, PAGE)).toThrow('take too long');
  });
});

test.each(['a', ', ', 'a="', '=(', ';keyid="', 'keyId="'])('16 KB of %j is no signature of any kind', async (unit) => {
  const run = `${filled(HEADER_BYTES, '', unit)}x`;
  expect(readUnverifiedKeyId(asking(`MAC ${run}`))).toBeUndefined();
  expect(await outcomeOf(readSignedRequest(asking(`OAuth ${run}`)))).toBe(401);
  for (const name of ['signature', 'signature-input']) {
    const request = new Request(PAGE, { headers: { [name]: run } });
    expect(await outcomeOf(authenticate({}, request, Buffer.from(''), PAGE))).toBe(401);
  }
});

describe('a running companion', PATIENTLY, () => {
  test('refuses a replayed activity with a mutated header or body', async () => {
    const { blog, ann, me } = await startWorld();
    const statusOf = async (init) => (await blog.server.handler(new Request(`${blog.url}ap/inbox`, init))).status;
    for (const signer of [cavage, rfc9421]) {
      expect(await ann.send({ type: 'Follow', object: me }, { signer })).toBe(202);
      const { headers, body } = ann.last;
      const signed = Object.keys(headers).filter((name) => name !== 'content-type');
      await holds(FEWER_RUNS, fc.constantFrom(...signed), damage, async (name, change) => {
        const damaged = { ...headers, [name]: change(headers[name]) };
        expect([401, 403]).toContain(await statusOf({ method: 'POST', headers: damaged, body }));
        expect(
          await statusOf({
            method: 'POST',
            headers,
            body: body.replace('Follow', change('Follow').replace(/["\\]/, '~')),
          }),
        ).toBe(401);
      });
    }
  });

  test('handles any paging parameter, Accept header or cookie without a 5xx, and accepts no forged cookie', async () => {
    const { blog } = await startWorld(pump.APPS);
    const ask = async (path, init) => blog.server.handler(new Request(blog.url + path, init));
    const signIn = await ask('admin/sign-in', { method: 'POST', body: new URLSearchParams({ password: PASSWORD }) });
    const [session] = signIn.headers.getSetCookie()[0].split(';');
    const consumer = await pump.register(blog);

    const odd = [
      '-1',
      '0',
      '1.5',
      '1e9',
      'NaN',
      'Infinity',
      '2147483648',
      '9999999',
      '999999',
      '9'.repeat(400),
      '\0',
      '%',
      '_',
    ];
    const value = fc.oneof(fc.constantFrom(...odd), fc.string({ unit: 'binary' }));
    const names = [
      'page',
      'limit',
      'count',
      'offset',
      'before',
      'since_id',
      'before_id',
      'since_time',
      'post_types',
      'w',
    ];
    const paths = [
      'ap/outbox',
      'ap/followers',
      'ap/actor',
      'tent/posts',
      'tent/followers',
      'tent/posts/a/mentions',
      'u/me/gallery',
      'admin/followers',
      'admin/deliveries',
      'admin/inbox',
    ];
    const accept = soupOf('text/html', 'application/json', '*/*', ';q=', '0.5', 'NaN');
    await holds(FEWER_RUNS, fc.constantFrom(...names), value, accept, async (name, text, accept) => {
      const query = `?${name}=${encodeURIComponent(text)}`;
      for (const path of paths) {
        expect((await ask(path + query, { headers: { accept, cookie: session } })).status, path).toBeLessThan(500);
      }
      const feed = pump.signed(new Request(`${blog.url}api/user/me/feed${query}`), consumer);
      expect([200, 400]).toContain((await blog.server.handler(feed)).status);
    });

    expect((await ask('admin/inbox', { headers: { cookie: session } })).status).toBe(200);
    await holds(FEWER_RUNS, soupOf('tentpost-session=', '%', '%00', '__proto__='), damage, async (soup, change) => {
      for (const cookie of [soup, change(session)]) {
        expect((await ask('admin/inbox', { headers: { cookie } })).status).toBe(303);
      }
    });
    expect(blog.log).toEqual([]);
  });
});
