import { expect, test } from 'vitest';
import { deployTargetSchema } from '../../src/config/deploy-target.ts';
import { validate } from '../../src/config/validate.ts';
import { openStorage } from '../../src/storage/open.ts';
import { buildBucketUrl } from '../../src/storage/s3.ts';
import { expectUserError } from './helpers.js';

test('a target is a folder unless it says otherwise, and a prefix loses its outer slashes', () => {
  expect(validate(deployTargetSchema, { path: 'out' })).toEqual({ value: { path: 'out' } });
  expect(validate(deployTargetSchema, { type: 'swift', container: 'a', prefix: '/b/c/' }).value.prefix).toBe('b/c');
});

test.each([
  [{ type: 'ftp' }, '`type` must be one of folder, s3, swift, plugin; it is "ftp".'],
  [{ type: 's3' }, '`bucket` is missing.'],
  [{ type: 's3', bucket: 's3://a' }, '`bucket` must be a bucket\'s name alone, such as "my-blog"; it is "s3://a".'],
  [{ type: 's3', bucket: 'a', secretAccessKey: 'hush' }, '`secretAccessKey` is not a known key.'],
  [{ type: 's3', bucket: 'a', endpoint: 'host' }, '`endpoint` must be a full URL'],
  [{ type: 'swift', container: 'a/b' }, "`container` must be a container's name alone"],
  [{ type: 'swift', container: 'a', prefix: 'b/../c' }, '`prefix` must be a path such as "blog"'],
])('refuses the target %j', (target, cause) => {
  expect(validate(deployTargetSchema, target).issues).toMatchObject([{ cause: expect.stringContaining(cause) }]);
});

const S3 = { type: 's3', bucket: 'a' };
const SWIFT = { type: 'swift', container: 'a' };
const URL = 'http://127.0.0.1/';

test.each([
  ['S3 needs AWS_ACCESS_KEY_ID', S3, {}],
  ['S3 needs AWS_SECRET_ACCESS_KEY', S3, { AWS_ACCESS_KEY_ID: 'hush', AWS_SECRET_ACCESS_KEY: '' }],
  ['AWS_ACCESS_KEY_ID holds a line break', S3, { AWS_ACCESS_KEY_ID: 'hush\nhush' }],
  ['AWS_ENDPOINT_URL is not a full URL', S3, { AWS_ENDPOINT_URL: 'hush' }],
  ['AWS_REGION is not a region', S3, { AWS_REGION: 'hush/' }],
  ['Swift needs OS_AUTH_URL or ST_AUTH', SWIFT, {}],
  ['Swift needs ST_KEY', SWIFT, { ST_AUTH: URL, ST_USER: 'a' }],
  ['Swift needs OS_PROJECT_NAME', SWIFT, { OS_AUTH_URL: URL, OS_USERNAME: 'a', OS_PASSWORD: 'hush' }],
  ['Swift needs OS_APPLICATION_CREDENTIAL_ID', SWIFT, { OS_AUTH_URL: URL, OS_APPLICATION_CREDENTIAL_SECRET: 'hush' }],
])('opening fails with: %s', async (cause, target, env) => {
  const message = await expectUserError(openStorage(target, '.', env));
  expect(message).toContain(cause);
  expect(message).not.toContain('hush');
});

test("a bucket is in the host's name only at Amazon, and only without a dot", () => {
  expect(buildBucketUrl('blog', 'eu-west-1')).toBe('https://blog.s3.eu-west-1.amazonaws.com');
  expect(buildBucketUrl('blog.example', 'eu-west-1')).toBe('https://s3.eu-west-1.amazonaws.com/blog.example');
  expect(buildBucketUrl('blog', 'auto', 'https://s3.example/base/')).toBe('https://s3.example/base/blog');
});
