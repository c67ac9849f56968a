import { z } from 'zod';
import { isValidStoragePath } from '../model/storage-path.ts';
import { documentedObject } from './documented-object.ts';
import { webUrlSchema } from './values.ts';

/** A folder within a bucket or container. Leading and trailing slashes are removed. */
const prefixSchema = z
  .string()
  .transform((text) => text.replace(/^\/+|\/+$/g, ''))
  .refine(
    (text) => text === '' || isValidStoragePath(text.split('/')),
    'must be a path such as "blog", without "." or ".."',
  );

const folderTargetSchema = documentedObject({
  /** The kind of target. Default: `'folder'`. */
  type: z.literal('folder').optional(),
  /** The folder to deploy to, either absolute or relative to the site's root. Required. */
  path: z.string().min(1),
});

const s3TargetSchema = documentedObject({
  /** `'s3'` deploys to a bucket of Amazon S3 or of a compatible service. Required for such a target. */
  type: z.literal('s3'),
  /** The name of the bucket, such as `'my-blog'`. Required. */
  bucket: z.string().regex(/^[a-z\d][\w.-]*$/i, 'must be a bucket\'s name alone, such as "my-blog"'),
  /** The service's URL, without the bucket. Default: `AWS_ENDPOINT_URL_S3`, `AWS_ENDPOINT_URL`, or else Amazon's. */
  endpoint: webUrlSchema.optional(),
  /** The region of the bucket. Default: `AWS_REGION`, `AWS_DEFAULT_REGION`, or else `'us-east-1'`. */
  region: z
    .string()
    .regex(/^[\w-]+$/, 'must be a region such as "eu-west-1"')
    .optional(),
  /** The folder within the bucket that holds the site, such as `'blog'`. Default: the top of the bucket. */
  prefix: prefixSchema.optional(),
});

const swiftTargetSchema = documentedObject({
  /** `'swift'` deploys to an OpenStack Swift container. Required for such a target. */
  type: z.literal('swift'),
  /** The name of the container, such as `'my-blog'`. Required. */
  container: z
    .string()
    .refine((name) => isValidStoragePath([name]), 'must be a container\'s name alone, such as "my-blog"'),
  /** The folder within the container that holds the site, such as `'blog'`. Default: the top of the container. */
  prefix: prefixSchema.optional(),
});

/** A target whose storage back end comes from a plugin's `storage:open` hook. */
const pluginTargetSchema = documentedObject({
  /** `'plugin'` deploys to the storage that a plugin's `storage:open` hook returns. Required for such a target. */
  type: z.literal('plugin'),
  /** Settings for the plugin, which its hook receives as `target.options`. Default: none. */
  options: z.record(z.string(), z.unknown()).optional(),
});

/** The schema of the config's `deploy`. It has no key for a secret, since secrets come from the environment. */
export const deployTargetSchema = z.discriminatedUnion('type', [
  folderTargetSchema,
  s3TargetSchema,
  swiftTargetSchema,
  pluginTargetSchema,
]);

export type DeployTarget = z.output<typeof deployTargetSchema>;
export type S3Target = z.output<typeof s3TargetSchema>;
export type SwiftTarget = z.output<typeof swiftTargetSchema>;
