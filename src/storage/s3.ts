import { AwsV4Signer } from 'aws4fetch';
import { SaxesParser } from 'saxes';
import type { S3Target } from '../config/target.ts';
import { Fault } from '../model/problem.ts';
import type { Payload } from './content.ts';
import { Environment } from './environment.ts';
import { type Answer, type Call, PATIENCE, type Patience, send } from './http.ts';
import { type Bucket, type Listed, ObjectStorage } from './objects.ts';
import type { Storage } from './storage.ts';
import { baseOf, encode, strangeAnswer } from './wire.ts';

const KEYS_FIX = 'Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY';
const REGION_FIX = "Set `deploy.region` or AWS_REGION to the bucket's region.";

/** The advice to give for each S3 error code. */
const FIXES: Record<string, string> = {
  InvalidAccessKeyId: `${KEYS_FIX}.`,
  SignatureDoesNotMatch: `${KEYS_FIX}.`,
  ExpiredToken: 'Get new temporary keys and a new AWS_SESSION_TOKEN, then try again.',
  InvalidToken: 'Check AWS_SESSION_TOKEN, or unset it if the keys are not temporary.',
  RequestTimeTooSkewed: "Set this machine's clock right.",
  AuthorizationHeaderMalformed: REGION_FIX,
  PermanentRedirect: REGION_FIX,
  EntityTooLarge: 'Make the file smaller, or host it elsewhere.',
  BadDigest: 'The file changed on its way. Try again.',
};

/** Creates a `Storage` on an S3-compatible bucket, with the credentials in the `AWS_*` environment variables. */
export function s3Storage(target: S3Target, env: NodeJS.ProcessEnv, patience: Patience = PATIENCE): Storage {
  return new ObjectStorage(new S3Bucket(target, new Environment('S3', env), patience), target.prefix);
}

/**
 * Returns a bucket's URL. Amazon prefers the bucket in the host name, but its wildcard certificate does not cover a
 * name with a dot, so such a bucket goes in the path. With a custom endpoint it always does.
 */
export function bucketUrl(bucket: string, region: string, endpoint?: string): string {
  if (endpoint) return `${baseOf(endpoint)}/${bucket}`;
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return /^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
}

class S3Bucket implements Bucket {
  readonly name: string;
  readonly #url: string;
  readonly #patience: Patience;
  readonly #signing: Omit<ConstructorParameters<typeof AwsV4Signer>[0], 'url'>;

  constructor(target: S3Target, env: Environment, patience: Patience) {
    const region = target.region ?? env.optional('AWS_REGION') ?? env.optional('AWS_DEFAULT_REGION') ?? 'us-east-1';
    if (!/^[\w-]+$/.test(region)) throw new Fault('AWS_REGION is not a region.', 'Give one such as "eu-west-1".');
    const endpoint = target.endpoint ?? env.url('AWS_ENDPOINT_URL_S3') ?? env.url('AWS_ENDPOINT_URL');
    this.name = `the S3 bucket "${target.bucket}"`;
    this.#url = bucketUrl(target.bucket, region, endpoint);
    this.#patience = patience;
    this.#signing = {
      service: 's3',
      region,
      accessKeyId: env.required('AWS_ACCESS_KEY_ID'),
      secretAccessKey: env.required('AWS_SECRET_ACCESS_KEY'),
      sessionToken: env.optional('AWS_SESSION_TOKEN'),
      cache: new Map(),
    };
  }

  call(rest: string, call: Omit<Call, 'url'>): Promise<Answer> {
    const url = this.#url + rest;
    return send('S3', this.#patience, async () => {
      const signer = new AwsV4Signer({ ...this.#signing, url, method: call.method, headers: call.headers });
      return { ...call, url, headers: Object.fromEntries((await signer.sign()).headers) };
    });
  }

  /** The request's signature does not cover the body, but it covers this header, and so protects the body too. */
  checksum({ md5 }: Payload): Record<string, string> {
    return { 'content-md5': Buffer.from(md5, 'hex').toString('base64') };
  }

  /** Lists the objects with ListObjectsV2, following continuation tokens from page to page. */
  async *list(prefix: string): AsyncGenerator<Listed> {
    let token: string | undefined;
    do {
      const page = await this.#page(`prefix=${encode(prefix)}${token ? `&continuation-token=${encode(token)}` : ''}`);
      const next = page.fields.NextContinuationToken;
      const isTruncated = page.fields.IsTruncated === 'true';
      if (isTruncated && (!next || next === token)) throw strangeAnswer('S3', this.#url);
      token = isTruncated ? next : undefined;
      for (const { Key = '', Size, LastModified = 0, ETag = '' } of page.objects) {
        const key = page.fields.EncodingType === 'url' ? decodeURIComponent(Key.replaceAll('+', ' ')) : Key;
        yield { key, size: Number(Size), modified: new Date(LastModified), version: ETag };
      }
    } while (token);
  }

  /**
   * Unless the error names the key as missing (a HEAD response has no body), lists the bucket to see that it exists.
   */
  async confirmMissing(answer: Answer): Promise<void> {
    if (codeOf(answer) !== 'NoSuchKey') await this.#page('max-keys=1');
  }

  /** Quotes only the error's code, because the rest of the response can repeat the request, including its token. */
  refusal(answer: Answer, action: string): Fault {
    const code = codeOf(answer);
    const where = `S3 at ${new URL(this.#url).origin}`;
    if (answer.status === 404) {
      return new Fault(`${where} does not have ${this.name}.`, 'Create it, or check `deploy.bucket` and the endpoint.');
    }
    const cause = `${where} refused to ${action} ${this.name} (${`${answer.status} ${code}`.trim()}).`;
    const region = answer.header('x-amz-bucket-region');
    if (region && region !== this.#signing.region) return new Fault(cause, `Set \`deploy.region\` to "${region}".`);
    const fix =
      answer.status === 401 || answer.status === 403
        ? `${KEYS_FIX}, and that they may list, read, write and delete in the bucket.`
        : 'Check the bucket, the endpoint and the region.';
    return new Fault(cause, FIXES[code] ?? fix);
  }

  async #page(query: string): Promise<Page> {
    // Keys are requested URL-encoded, because a key can hold characters that XML cannot.
    const answer = await this.call(`?list-type=2&encoding-type=url&${query}`, { method: 'GET' });
    if (!answer.ok) throw this.refusal(answer, 'list');
    const page = parsePage(answer.text);
    if (!page) throw strangeAnswer('S3', this.#url);
    return page;
  }
}

function codeOf(answer: Answer): string {
  return /<Code>(\w+)<\/Code>/.exec(answer.text)?.[1] ?? '';
}

type Fields = Record<string, string>;

/** One page of a listing: the text of its top-level elements, and of the elements in each `<Contents>`. */
interface Page {
  fields: Fields;
  objects: Fields[];
}

/** Parses a ListObjectsV2 response. Returns undefined if the text is not one. */
function parsePage(xml: string): Page | undefined {
  const page: Page = { fields: {}, objects: [] };
  const open: string[] = [];
  let object: Fields = {};
  let root = '';
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => {
    root ||= name;
    open.push(name);
    if (name !== 'Contents') return;
    object = {};
    page.objects.push(object);
  });
  parser.on('text', (text) => {
    const [, outer, inner] = open;
    if (outer === 'Contents' && inner) object[inner] = text;
    else if (outer) page.fields[outer] = text;
  });
  parser.on('closetag', () => open.pop());
  try {
    parser.write(xml).close();
  } catch {
    return undefined;
  }
  return root === 'ListBucketResult' ? page : undefined;
}
