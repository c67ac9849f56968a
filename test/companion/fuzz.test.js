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
import { signWithCavage, signWithRfc9421, startFederatedBlog } from './activitypub/mock.js';
import * as pump from './apps/pump-client.js';
import { PROFILE_REL } from './tent/peer.js';

const RUN_COUNT = Number(process.env.TENTPOST_FUZZ_RUNS ?? 100);
const RUNS = { seed: 10, numRuns: RUN_COUNT };
/** The options for properties that send a whole request through a companion, which is slower. */
const FEWER_RUNS = { ...RUNS, numRuns: Math.ceil(RUN_COUNT / 4) };
const SUITE_OPTIONS = { timeout: 120_000 + RUN_COUNT * 20 };

/** Nothing is ever sent to this URL: the tests construct its responses themselves. */
const PAGE_URL = 'https://peer.example/dir/page';
const HEADER_BYTES = 16_000;
const PAGE_BYTES = 1_048_576;

const assertProperty = (runs, ...parts) => fc.assert(fc.asyncProperty(...parts), runs);
const arbitraryText = (characters, limits) => fc.string({ unit: fc.constantFrom(...characters), ...limits });
const arbitraryByte = fc.integer({ min: 32, max: 255 }).map((code) => String.fromCharCode(code));
/** Generates strings of a syntax's own tokens in any order, which reach further into its parser than random bytes. */
const arbitraryTokenMix = (...pieces) =>
  fc.string({
    unit: fc.oneof({ arbitrary: fc.constantFrom(...pieces, ...' \t,;="\\'), weight: 6 }, arbitraryByte),
    maxLength: 40,
    size: 'max',
  });
/** Generates a function that replaces or removes one character of a text. Its result always differs from the text. */
const arbitraryMutation = fc
  .tuple(fc.nat(), fc.oneof(arbitraryByte, fc.constantFrom('', '"', ',', ' ', '0')))
  .map(([position, replacement]) => (text) => {
    const at = position % text.length;
    return text.slice(0, at) + (replacement === text[at] ? '~~' : replacement) + text.slice(at + 1);
  });
/** Returns `start`, followed by as many repeats of `unit` as fit in `bytes`. */
const padToSize = (bytes, start, unit) => start + unit.repeat((bytes - start.length) / unit.length);

/**
 * Returns the promise's result, or else the status of a 4xx error, or `refused` for a final job failure. Any other
 * error fails the test.
 */
function catchRefusal(promise) {
  return promise.catch((error) => {
    if (error instanceof HTTPException && error.status < 500) return error.status;
    if (error instanceof JobFailure && error.isFinal) return 'refused';
    throw error;
  });
}

const createRequest = (authorization, url = PAGE_URL) => new Request(url, { headers: { authorization } });

function createResponse(html, link = '') {
  const response = new Response(html, { headers: { 'content-type': 'text/html', link } });
  return Object.defineProperty(response, 'url', { value: PAGE_URL });
}

describe('MAC headers', SUITE_OPTIONS, () => {
  const word = arbitraryText('abcXYZ019:+/=,; -', { minLength: 1 });
  const fields = fc.record({ id: word, nonce: word, ext: word, path: fc.webPath() });
  const holder = { key: { secret: 'secret', algorithm: 'hmac-sha-256' } };
  const verify = (request, id) =>
    catchRefusal(
      verifyMac(request, { consume: async () => true }, async (keyId) => (keyId === id ? holder : undefined)),
    );

  function signFields({ id, nonce, ext, path }) {
    const { href, pathname } = new URL(`https://blog.example${path}`);
    const ts = String(Math.floor(Date.now() / 1000));
    const text = `${ts}\n${nonce}\nGET\n${pathname}\nblog.example\n443\n${ext}\n`;
    return {
      url: href,
      values: { id, ts, nonce, ext, mac: createHmac('sha256', 'secret').update(text).digest('base64') },
    };
  }
  const NAMES = ['id', 'ts', 'nonce', 'ext', 'mac'];
  const formatMacHeader = (values, names = NAMES, comma = ', ') =>
    `MAC ${names.map((name) => `${name}="${values[name]}"`).join(comma)}`;

  test('verify in any order and spacing', () =>
    assertProperty(
      RUNS,
      fields,
      fc.shuffledSubarray(NAMES, { minLength: 5 }),
      fc.constantFrom(',', ', ', ' ', ' ,\t'),
      async (generated, names, comma) => {
        const { url, values } = signFields(generated);
        expect(await verify(createRequest(formatMacHeader(values, names, comma), url), generated.id)).toBe(holder);
      },
    ));

  test('never verify with a field or the URL changed', () =>
    assertProperty(RUNS, fields, fc.constantFrom(...NAMES), arbitraryMutation, async (generated, name, mutate) => {
      const { url, values } = signFields(generated);
      const changed = { ...values, [name]: mutate(values[name]).replaceAll('"', "'") };
      expect([401, 403]).toContain(await verify(createRequest(formatMacHeader(changed), url), generated.id));
      expect(await verify(createRequest(formatMacHeader(values), `${url}x`), generated.id)).toBe(403);
    }));

  test('are refused if they are malformed', () =>
    assertProperty(
      RUNS,
      arbitraryTokenMix('id="a"', 'ts="1"', 'nonce="n"', 'mac="m"', '__proto__="x"', 'ext=', 'ts="'),
      async (noise) => {
        expect([401, 403]).toContain(await verify(createRequest(`MAC ${noise}`), 'a'));
      },
    ));
});

describe('OAuth headers', SUITE_OPTIONS, () => {
  const word = fc.string({ unit: 'binary', minLength: 1 });
  const credentials = fc.record({ key: word, secret: word });
  const sign = (consumer, token, query) =>
    pump.signRequest(new Request(`${PAGE_URL}?q=${encodeURIComponent(query)}`), consumer, token);

  test("another library's OAuth 1.0a signature is read back and verifies, with only its own secrets", () =>
    assertProperty(RUNS, credentials, credentials, word, async (consumer, token, query) => {
      const signed = await readSignedRequest(sign(consumer, token, query));
      const read = ['oauth_consumer_key', 'oauth_token', 'q'].map((name) => signed.parameters.get(name));
      expect(read).toEqual([consumer.key, token.key, query]);
      expect(isSignedWith(signed, consumer.secret, token.secret)).toBe(true);
      expect(isSignedWith(signed, consumer.secret, `${token.secret}&`)).toBe(false);
    }));

  test('a mutated signature verifies only if its parameters are unchanged', () =>
    assertProperty(RUNS, credentials, credentials, arbitraryMutation, async (consumer, token, mutate) => {
      const request = sign(consumer, token, 'a');
      const signed = await catchRefusal(
        readSignedRequest(createRequest(mutate(request.headers.get('authorization')), request.url)),
      );
      if (typeof signed === 'number') return;
      const isSame = String(signed.parameters) === String((await readSignedRequest(request)).parameters);
      expect(isSignedWith(signed, consumer.secret, token.secret)).toBe(isSame);
    }));

  test('a malformed header is refused', () =>
    assertProperty(
      RUNS,
      arbitraryTokenMix('oauth_nonce="n"', ',oauth_token="%', '%E0', '%ED%A0%80', 'realm="', '",'),
      async (noise) => {
        expect([400, 401]).toContain(await catchRefusal(readSignedRequest(createRequest(`OAuth ${noise}`))));
      },
    ));

  test('a bearer token is accepted only exactly as it was issued', () =>
    assertProperty(
      RUNS,
      arbitraryText('abcXYZ019-._~+/', { minLength: 1 }),
      fc.mixedCase(fc.constant('bearer ')),
      arbitraryMutation,
      async (token, scheme, mutate) => {
        const grants = {
          findCredential: async (_, value) => (value === token ? { grant: { id: 'g', scopes: [] } } : undefined),
        };
        const check = (header) => catchRefusal(requireBearer({ grants }, createRequest(header), []));
        expect(await check(scheme + token)).toMatchObject({ id: 'g' });
        expect(await check(scheme + mutate(token))).toBe(401);
        expect(await check(`Basic ${btoa(token)}`)).toBe(401);
      },
    ));
});

describe('discovery links', SUITE_OPTIONS, () => {
  const RELS = ['webmention', 'redirect_uri', PROFILE_REL, 'me', 'not-webmention', 'old-redirect_uri'];
  const link = fc.record({
    written: fc.oneof(fc.webUrl({ withQueryParameters: true }), fc.constantFrom('', '/a,b;c', '../up', '?rel=me&x')),
    rels: fc.subarray(RELS, { minLength: 1 }),
    title: arbitraryTokenMix('; rel=webmention', ', </x>', '<link rel=webmention href=/x>', '&amp;'),
    isUpperCase: fc.boolean(),
  });
  const links = fc.array(link, { maxLength: 4 });
  const toExpectedLinks = (generated) =>
    generated.map(({ written, rels }) => ({ url: new URL(written, PAGE_URL).href, rels }));
  const formatRel = ({ rels, isUpperCase }) =>
    isUpperCase ? `REL = "${rels.join('  ').toUpperCase()}"` : `rel="${rels.join(' ')}"`;
  const escapeAttribute = (text) => text.replaceAll('&', '&amp;').replaceAll('"', '&quot;');
  const toLinkHeader = (generated) =>
    generated
      .map((item) => `<${item.written}>; title="${item.title.replace(/["\\]/g, '\\$&')}" ;${formatRel(item)}`)
      .join(', ');
  const toLinkTags = (generated) =>
    generated
      .map(
        (item) =>
          `<link title="${escapeAttribute(item.title)}" ${formatRel(item)} href="${escapeAttribute(item.written)}">`,
      )
      .join('');

  /** Runs the discovery of Tent, IndieAuth and Webmention on the same response. */
  async function discoverAll(html, header) {
    const fetchPage = async () => createResponse(html, header);
    const profiles = [];
    async function tentFetch(url, { headers }) {
      if (headers?.accept.includes('tent')) profiles.push(url);
      return fetchPage();
    }
    await discoverEntity({ fetch: tentFetch }, PAGE_URL);
    const { redirectUris } = await discoverClient(fetchPage, PAGE_URL);
    return { endpoint: await catchRefusal(discoverWebmentionEndpoint(fetchPage, PAGE_URL)), profiles, redirectUris };
  }

  test('are read back from a header and from HTML, whatever their titles say', () =>
    assertProperty(RUNS, links, async (generated) => {
      expect(parseLinkHeader(createResponse('', toLinkHeader(generated)))).toMatchObject(toExpectedLinks(generated));
      expect(scanHtml(toLinkTags(generated), PAGE_URL).links).toMatchObject(toExpectedLinks(generated));
    }));

  test('are selected by rel for Tent, Webmention and IndieAuth', () =>
    assertProperty(RUNS, links, fc.boolean(), async (generated, isInHeader) => {
      const found = await (isInHeader ? discoverAll('', toLinkHeader(generated)) : discoverAll(toLinkTags(generated)));
      const listUrls = (rel) =>
        toExpectedLinks(generated).flatMap(({ url, rels }) => (rels.includes(rel) ? [url] : []));
      expect(found.endpoint).toBe(listUrls('webmention')[0]);
      expect(found.profiles).toEqual(listUrls(PROFILE_REL).slice(0, 3));
      expect(found.redirectUris.map((uri) => new URL(uri).href)).toEqual(listUrls('redirect_uri'));
    }));

  test('found in malformed input are always valid URLs', () => {
    const header = arbitraryTokenMix('<', '>', '</a>', '<//[>', '; rel=', ...RELS);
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
    const html = arbitraryTokenMix(
      ...tags,
      ...classes.map((name) => `<p class="${name}">`),
      '<b class="p-author h-card">',
      '<i class="e-content h-cite">',
      '" href="/x">',
      '>',
      '</p>',
      ...RELS,
    );
    return assertProperty(RUNS, html, header, async (page, link) => {
      const { endpoint = PAGE_URL, profiles, redirectUris } = await discoverAll(page, link);
      expect([endpoint, ...profiles, ...redirectUris].filter((url) => !URL.canParse(url))).toEqual([]);
      expect(parseWebmentionEntry(await readFetchedPage(createResponse(page)), PAGE_URL).author.id).toBe(
        'https://peer.example',
      );
    });
  });

  test('a Tent entity loses all of its trailing slashes', () => {
    expect(normalizeEntity('https://peer.example//')).toBe('https://peer.example');
  });

  test('normalizing a Tent entity is idempotent', () =>
    assertProperty(RUNS, arbitraryTokenMix('/', '//', '..', '%2e', 'é', ':443', '@', 'a'), async (noise) => {
      const entity = normalizeEntity(`https://peer.example/${noise}`);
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
    const found = await discoverAll('', `${padToSize(HEADER_BYTES, start, unit)}x`);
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
    const html = padToSize(PAGE_BYTES, `<link rel=me href="${PAGE_URL}">${start}`, unit);
    expect(findLinksByRel(createResponse(''), html, 'me')).toMatchObject([{ url: PAGE_URL }]);
  });

  test('parsing is abandoned for microformats whose cost doubles with each level', async () => {
    const page = await readFetchedPage(createResponse(`${'<div class="h-entry p-a p-b">'.repeat(60)}x`));
    expect(() => parseWebmentionEntry(page, PAGE_URL)).toThrow('take too long');
  });
});

test.each(['a', ', ', 'a="', '=(', ';keyid="', 'keyId="'])('16 KB of %j is no signature of any kind', async (unit) => {
  const filler = `${padToSize(HEADER_BYTES, '', unit)}x`;
  expect(readUnverifiedKeyId(createRequest(`MAC ${filler}`))).toBeUndefined();
  expect(await catchRefusal(readSignedRequest(createRequest(`OAuth ${filler}`)))).toBe(401);
  for (const name of ['signature', 'signature-input']) {
    const request = new Request(PAGE_URL, { headers: { [name]: filler } });
    expect(await catchRefusal(authenticate({}, request, Buffer.from(''), PAGE_URL))).toBe(401);
  }
});

describe('a running companion', SUITE_OPTIONS, () => {
  test('refuses a replayed activity with a mutated header or body', async () => {
    const { blog, ann, me } = await startFederatedBlog();
    const postToInbox = async (init) => (await blog.server.handler(new Request(`${blog.url}ap/inbox`, init))).status;
    for (const signer of [signWithCavage, signWithRfc9421]) {
      expect(await ann.send({ type: 'Follow', object: me }, { signer })).toBe(202);
      const { headers, body } = ann.last;
      const signedHeaders = Object.keys(headers).filter((name) => name !== 'content-type');
      await assertProperty(FEWER_RUNS, fc.constantFrom(...signedHeaders), arbitraryMutation, async (name, mutate) => {
        const damaged = { ...headers, [name]: mutate(headers[name]) };
        expect([401, 403]).toContain(await postToInbox({ method: 'POST', headers: damaged, body }));
        expect(
          await postToInbox({
            method: 'POST',
            headers,
            body: body.replace('Follow', mutate('Follow').replace(/["\\]/, '~')),
          }),
        ).toBe(401);
      });
    }
  });

  test('handles any paging parameter, Accept header or cookie without a 5xx, and accepts no forged cookie', async () => {
    const { blog } = await startFederatedBlog(pump.WITH_APPS);
    const request = async (path, init) => blog.server.handler(new Request(blog.url + path, init));
    const signIn = await request('admin/sign-in', {
      method: 'POST',
      body: new URLSearchParams({ password: PASSWORD }),
    });
    const [session] = signIn.headers.getSetCookie()[0].split(';');
    const consumer = await pump.register(blog);

    const edgeCases = [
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
    const value = fc.oneof(fc.constantFrom(...edgeCases), fc.string({ unit: 'binary' }));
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
    const accept = arbitraryTokenMix('text/html', 'application/json', '*/*', ';q=', '0.5', 'NaN');
    await assertProperty(FEWER_RUNS, fc.constantFrom(...names), value, accept, async (name, text, accept) => {
      const query = `?${name}=${encodeURIComponent(text)}`;
      for (const path of paths) {
        expect((await request(path + query, { headers: { accept, cookie: session } })).status, path).toBeLessThan(500);
      }
      const feed = pump.signRequest(new Request(`${blog.url}api/user/me/feed${query}`), consumer);
      expect([200, 400]).toContain((await blog.server.handler(feed)).status);
    });

    expect((await request('admin/inbox', { headers: { cookie: session } })).status).toBe(200);
    await assertProperty(
      FEWER_RUNS,
      arbitraryTokenMix('tentpost-session=', '%', '%00', '__proto__='),
      arbitraryMutation,
      async (noise, mutate) => {
        for (const cookie of [noise, mutate(session)]) {
          expect((await request('admin/inbox', { headers: { cookie } })).status).toBe(303);
        }
      },
    );
    expect(blog.log).toEqual([]);
  });
});
