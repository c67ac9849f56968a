import { z } from 'zod';
import { documentedObject } from './documented-object.ts';
import { isWebUrl, sitePathSchema } from './values.ts';

// The schemas of the config's `menu`, `groups` and `feeds.extra`. The doc comments on the keys are the help that an
// editor shows. An error message continues a sentence that starts with the key.

const textSchema = z.string().trim().min(1);

/** Matches the start of a URL that has a scheme or a host. */
const SCHEME_OR_HOST = /^([a-z][a-z\d+.-]*:|\/\/)/i;

const menuTargetSchema = textSchema.refine(
  (target) => !SCHEME_OR_HOST.test(target) || isWebUrl(target) || /^(mailto|tel):\S/.test(target),
  'must be a file such as "about.md", a path such as "/archive/", or a full URL',
);

export const menuSchema = z.array(
  z.union([
    menuTargetSchema,
    documentedObject({
      /** The text of the link. Default: the title of the page that it leads to. */
      label: textSchema.optional(),
      /** A file such as `'about.md'`, a path such as `'/archive/'`, or a full, `mailto:` or `tel:` URL. Required. */
      href: menuTargetSchema,
    }),
  ]),
);

const pathPatternSchema = sitePathSchema.refine(
  (path) => !path.replace(':slug', '').includes(':'),
  'can only have the placeholder :slug, once',
);

/** The address of a list is a folder, since its feeds and later pages are below it. */
const listPathSchema = pathPatternSchema
  .refine((path) => !/\.html?$/i.test(path), 'must name a folder, such as "/gear/"')
  .transform((path) => path.replace(/\/?$/, '/'));

/** A folder is converted to its path under `content/`, without a slash at either end. */
const folderSchema = textSchema
  .transform((folder) => folder.normalize('NFC').replace(/^(\.?\/)?(content\/)?|\/+$/g, ''))
  .pipe(z.string().min(1));

export const groupsSchema = z.array(
  documentedObject({
    /** Selects the posts in this folder of `content/`, such as `'gear'`, and in those below it. Default: any folder. */
    folder: folderSchema.optional(),
    /** Makes a list for each value of this front-matter key, such as `'categories'`. Default: none. */
    key: textSchema.optional(),
    /** Makes one list only, of the posts that have this value under `key`. Default: none. */
    value: z.union([textSchema, z.number().transform(String), z.boolean().transform(String)]).optional(),
    /** The address, in which `:slug` stands for a value of `key`. Default: `'/FOLDER/'` or `'/KEY/:slug/'`. */
    path: listPathSchema.optional(),
    /**
     * The title of the list or, if there is a list for each value, of their index. Default: the title in `_index.md`,
     * or else the name of the folder, key or value.
     */
    title: textSchema.optional(),
    /** Plain text that is shown below the title, and in the feeds. Default: none. */
    description: textSchema.optional(),
  }).superRefine(({ folder, key, value, path }, context) => {
    const refuse = (message: string, ...keys: string[]): void =>
      context.addIssue({ code: 'custom', message, path: keys });
    if (!folder && !key) refuse('must have a `folder` or a `key`');
    else if (value && !key) refuse('needs a `key` beside it', 'value');
    else if (key && !value && path && !path.includes(':slug')) {
      refuse('must contain :slug, as in "/categories/:slug/", unless the group has a `value`', 'path');
    } else if (!key && path?.includes(':slug')) refuse('can contain :slug only if the group has a `key`', 'path');
    else if (!path && !sitePathSchema.safeParse(key ?? folder).success) {
      refuse('is needed, since no address can be made of the name', 'path');
    }
  }),
);

export const extraFeedsSchema = z.array(
  documentedObject({
    /** The feed's address, such as `'/all.xml'` or `'/tags/:slug/index.xml'`. Required. */
    path: pathPatternSchema.refine((path) => !path.endsWith('/'), 'must name a file, such as "/index.xml"'),
    /** `'rss'`, `'atom'` or `'json'`. Required. */
    format: z.enum(['rss', 'atom', 'json']),
    /** The address of the list whose posts the feed has, such as `'/tags/:slug/'`. Default: `'/'`, the whole site. */
    list: listPathSchema.default('/'),
  }).refine(
    ({ path, list }) => path.includes(':slug') === list.includes(':slug'),
    'must have :slug in both `path` and `list`, or in neither',
  ),
);

export type MenuConfig = z.output<typeof menuSchema>;
export type GroupConfig = z.output<typeof groupsSchema>[number];
