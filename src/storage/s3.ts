import { AwsV4Signer } from 'aws4fetch';
import { SaxesParser } from 'saxes';
import type { S3Target } from '../config/deploy-target.ts';
import { UserError } from '../model/problem.ts';
import { ServiceEnvironment } from './environment.ts';
import {
  DEFAULT_RETRY_POLICY,
  type StorageRequest,
  type StorageResponse,
  type StorageRetryPolicy,
  sendWithRetries,
} from './http.ts';
import { type BucketClient, type ListedObject, ObjectStorage } from './object-storage.ts';
import type { UploadPayload } from './payload.ts';
import type { Storage } from './storage.ts';
import { createUnexpectedResponseError, percentEncode, toBaseUrl } from './wire-format.ts';

const KEYS_FIX = 'Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY';
const REGION_FIX = "Set `deploy.region` or AWS_REGION to the bucket's region.";

/** The advice to give for each S3 error code. */
const FIXES_BY_CODE: Record<string, string> = {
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
export function createS3Storage(
  target: S3Target,
  env: NodeJS.ProcessEnv,
  retryPolicy: StorageRetryPolicy = DEFAULT_RETRY_POLICY,
): Storage {
  return new ObjectStorage(new S3Bucket(target, new ServiceEnvironment('S3', env), retryPolicy), target.prefix);
}

/**
 * Returns a bucket's URL. Amazon prefers the bucket in the host name, but its wildcard certificate does not cover a
 * name with a dot, so such a bucket goes in the path. With a custom endpoint it always does.
 */
export function buildBucketUrl(bucket: string, region: string, endpoint?: string): string {
  if (endpoint) return `${toBaseUrl(endpoint)}/${bucket}`;
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return /^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
}

class S3Bucket implements BucketClient {
  readonly name: string;
  readonly #url: string;
  readonly #retryPolicy: StorageRetryPolicy;
  readonly #signing: Omit<ConstructorParameters<typeof AwsV4Signer>[0], 'url'>;

  constructor(target: S3Target, env: ServiceEnvironment, retryPolicy: StorageRetryPolicy) {
    const region = target.region ?? env.optional('AWS_REGION') ?? env.optional('AWS_DEFAULT_REGION') ?? 'us-east-1';
    if (!/^[\w-]+$/.test(region)) throw new UserError('AWS_REGION is not a region.', 'Give one such as "eu-west-1".');
    const endpoint = target.endpoint ?? env.url('AWS_ENDPOINT_URL_S3') ?? env.url('AWS_ENDPOINT_URL');
    this.name = `the S3 bucket "${target.bucket}"`;
    this.#url = buildBucketUrl(target.bucket, region, endpoint);
    this.#retryPolicy = retryPolicy;
    this.#signing = {
      service: 's3',
      region,
      accessKeyId: env.required('AWS_ACCESS_KEY_ID'),
      secretAccessKey: env.required('AWS_SECRET_ACCESS_KEY'),
      sessionToken: env.optional('AWS_SESSION_TOKEN'),
      cache: new Map(),
    };
  }

  request(urlSuffix: string, call: Omit<StorageRequest, 'url'>): Promise<StorageResponse> {
    const url = this.#url + urlSuffix;
    return sendWithRetries('S3', this.#retryPolicy, async () => {
      const signer = new AwsV4Signer({ ...this.#signing, url, method: call.method, headers: call.headers });
      return { ...call, url, headers: Object.fromEntries((await signer.sign()).headers) };
    });
  }

  /** The request's signature does not cover the body, but it covers this header, and so protects the body too. */
  checksumHeaders({ md5 }: UploadPayload): Record<string, string> {
    return { 'content-md5': Buffer.from(md5, 'hex').toString('base64') };
  }

  /** Lists the objects with ListObjectsV2, following continuation tokens from page to page. */
  async *list(prefix: string): AsyncGenerator<ListedObject> {
    let token: string | undefined;
    do {
      const continuation = token ? `&continuation-token=${percentEncode(token)}` : '';
      const page = await this.#fetchListPage(`prefix=${percentEncode(prefix)}${continuation}`);
      const next = page.fields.NextContinuationToken;
      const isTruncated = page.fields.IsTruncated === 'true';
      if (isTruncated && (!next || next === token)) throw createUnexpectedResponseError('S3', this.#url);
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
  async confirmMissing(response: StorageResponse): Promise<void> {
    if (parseErrorCode(response) !== 'NoSuchKey') await this.#fetchListPage('max-keys=1');
  }

  /** Quotes only the error's code, because the rest of the response can repeat the request, including its token. */
  toRequestError(response: StorageResponse, action: string): UserError {
    const code = parseErrorCode(response);
    const serviceLabel = `S3 at ${new URL(this.#url).origin}`;
    if (response.status === 404) {
      return new UserError(
        `${serviceLabel} does not have ${this.name}.`,
        'Create it, or check `deploy.bucket` and the endpoint.',
      );
    }
    const statusAndCode = `${response.status} ${code}`.trim();
    const cause = `${serviceLabel} refused to ${action} ${this.name} (${statusAndCode}).`;
    const region = response.header('x-amz-bucket-region');
    if (region && region !== this.#signing.region) return new UserError(cause, `Set \`deploy.region\` to "${region}".`);
    const fix =
      response.status === 401 || response.status === 403
        ? `${KEYS_FIX}, and that they may list, read, write and delete in the bucket.`
        : 'Check the bucket, the endpoint and the region.';
    return new UserError(cause, FIXES_BY_CODE[code] ?? fix);
  }

  async #fetchListPage(query: string): Promise<ListPage> {
    // Keys are requested URL-encoded, because a key can hold characters that XML cannot.
    const response = await this.request(`?list-type=2&encoding-type=url&${query}`, { method: 'GET' });
    if (!response.ok) throw this.toRequestError(response, 'list');
    const page = parseListPage(response.text);
    if (!page) throw createUnexpectedResponseError('S3', this.#url);
    return page;
  }
}

function parseErrorCode(response: StorageResponse): string {
  return /<Code>(\w+)<\/Code>/.exec(response.text)?.[1] ?? '';
}

type Fields = Record<string, string>;

/** One page of a listing: the text of its top-level elements, and of the elements in each `<Contents>`. */
interface ListPage {
  fields: Fields;
  objects: Fields[];
}

/** Parses a ListObjectsV2 response. Returns undefined if the text is not one. */
function parseListPage(xml: string): ListPage | undefined {
  const page: ListPage = { fields: {}, objects: [] };
  const openElements: string[] = [];
  let object: Fields = {};
  let root = '';
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => {
    root ||= name;
    openElements.push(name);
    if (name !== 'Contents') return;
    object = {};
    page.objects.push(object);
  });
  parser.on('text', (text) => {
    // The first open element is the root.
    const [, outer, inner] = openElements;
    if (outer === 'Contents' && inner) object[inner] = text;
    else if (outer) page.fields[outer] = text;
  });
  parser.on('closetag', () => openElements.pop());
  try {
    parser.write(xml).close();
  } catch {
    return undefined;
  }
  return root === 'ListBucketResult' ? page : undefined;
}
