import { z } from 'zod';
import { isClean } from '../model/storage-path.ts';
import { webUrl } from './values.ts';

const prefix = z
  .string()
  .transform((text) => text.replace(/^\/+|\/+$/g, ''))
  .refine((text) => text === '' || isClean(text.split('/')), 'must be a path such as "blog", without "." or ".."');

const folder = z.strictObject({
  type: z.literal('folder').optional(),
  /** From the site's root. */
  path: z.string().min(1),
});

const s3 = z.strictObject({
  type: z.literal('s3'),
  bucket: z.string().regex(/^[a-z\d][\w.-]*$/i, 'must be a bucket\'s name alone, such as "my-blog"'),
  /** Default: `AWS_ENDPOINT_URL`, then Amazon's own. */
  endpoint: webUrl.optional(),
  /** Default: `AWS_REGION`, then us-east-1. */
  region: z
    .string()
    .regex(/^[\w-]+$/, 'must be a region such as "eu-west-1"')
    .optional(),
  prefix: prefix.optional(),
});

const swift = z.strictObject({
  type: z.literal('swift'),
  container: z.string().refine((name) => isClean([name]), 'must be a container\'s name alone, such as "my-blog"'),
  prefix: prefix.optional(),
});

/** For a back end that a plugin's `storage:open` gives. */
const ofPlugin = z.strictObject({ type: z.literal('plugin'), options: z.record(z.string(), z.unknown()).optional() });

/** The config's `deploy`. It has no key for a secret: those come from the environment. */
export const targetSchema = z.discriminatedUnion('type', [folder, s3, swift, ofPlugin]);

export type Target = z.output<typeof targetSchema>;
export type S3Target = z.output<typeof s3>;
export type SwiftTarget = z.output<typeof swift>;
