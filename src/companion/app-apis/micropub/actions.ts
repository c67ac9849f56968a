import { isDeepStrictEqual } from 'node:util';
import { AuthoringError, type PostInput } from '../../../authoring/input.ts';
import { urlOf } from '../../../model/paths.ts';
import type { Post } from '../../../model/post.ts';
import { TARGET_FIELDS } from '../../../model/targets.ts';
import { requireScope } from '../shared/bearer.ts';
import type { Grant } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { buildFileInput, moveUploadUrlsOutOfContent } from './files.ts';
import { parseNonFileProperties } from './properties.ts';
import type { MicropubCommand, MicropubProperties, MicropubUpdate } from './request.ts';
import { readMicropubSource, requirePostByUrl } from './source.ts';

/** Checks the grant's scope and carries out a Micropub create, update or delete. Undelete is not supported. */
export async function performCommand(services: AppServices, grant: Grant, command: MicropubCommand): Promise<Response> {
  if (command.action === 'create') return createPost(services, grant, command.properties);
  if (command.action === 'update') return updatePost(services, grant, command);
  requireScope(grant, 'delete');
  if (command.action === 'undelete') {
    throw new AuthoringError(400, 'An app cannot bring a post back.', 'Revert the commit that deleted it.');
  }
  await services.authoring.remove((await requirePostByUrl(services, command.url)).id, grant.app.name);
  return new Response(null, { status: 204 });
}

async function createPost(services: AppServices, grant: Grant, sentProperties: MicropubProperties): Promise<Response> {
  requireScope(grant, ['create', 'draft']);
  // An upload's URL expires after a day, so one in the text is turned into a photo or an attachment of the post.
  const properties = await moveUploadUrlsOutOfContent(services, sentProperties);
  const input = {
    ...parseNonFileProperties(properties, services.core.config.timezone),
    ...(await buildFileInput(services, grant.app.id, properties)),
  };
  if (!hasContent(input)) throw new AuthoringError(400, 'The post is empty.', 'Give it content, a file or a target.');
  // An app that has only the `draft` scope may not publish.
  if (!grant.scopes.includes('create')) input.draft = true;
  const post = await services.authoring.create(input, grant.app.name);
  await services.postCreators.record(post.id, grant.app.id);
  // The status is 202 because the post is committed but may not be published yet
  // (https://www.w3.org/TR/micropub/#create).
  return respondWithLocation(services, post, 202);
}

async function updatePost(services: AppServices, grant: Grant, command: MicropubUpdate): Promise<Response> {
  requireScope(grant, 'update');
  const { id } = await requirePostByUrl(services, command.url);
  // An update reads the post and then writes it. Without the lock, two additions to one list could lose a value.
  return services.runExclusive(async () => {
    const source = await readMicropubSource(services, await requirePostByUrl(services, command.url));
    const newProperties = await moveUploadUrlsOutOfContent(services, applyUpdate(source.properties, command));
    // Only changed properties are written, so the others stay exactly as the owner wrote them.
    const changed = Object.fromEntries(
      Object.entries(newProperties).filter(
        ([name, values]) => !isDeepStrictEqual(values, source.properties[name] ?? []),
      ),
    );
    const input = {
      ...parseNonFileProperties(changed, services.core.config.timezone),
      ...(await buildFileInput(services, grant.app.id, changed, source)),
    };
    const post = await services.authoring.update(id, input, grant.app.name);
    // An update that changes the post's URL must respond 201 with the new one (https://www.w3.org/TR/micropub/#update).
    return post.path === source.post.path
      ? new Response(null, { status: 204 })
      : respondWithLocation(services, post, 201);
  });
}

/** Applies an update's `replace`, `add` and `delete`, in that order. A deleted property becomes an empty list. */
function applyUpdate(
  current: MicropubProperties,
  { replace, add, delete: deletions }: MicropubUpdate,
): MicropubProperties {
  const properties = new Map(Object.entries({ ...current, ...replace }));
  for (const [name, values] of Object.entries(add)) properties.set(name, [...(properties.get(name) ?? []), ...values]);
  if (Array.isArray(deletions)) {
    for (const name of deletions) properties.set(name, []);
  } else {
    for (const [name, values] of Object.entries(deletions)) {
      const isKept = (value: unknown): boolean =>
        !values.some((deleted) => isDeepStrictEqual(unwrapValue(deleted), unwrapValue(value)));
      properties.set(name, properties.get(name)?.filter(isKept) ?? []);
    }
  }
  return Object.fromEntries(properties);
}

/** Unwraps `{ value, alt }` to its value, so that a photo compares equal with or without its alt text. */
function unwrapValue(value: unknown): unknown {
  return value instanceof Object && 'value' in value ? value.value : value;
}

function hasContent(input: PostInput): boolean {
  const { text, title, summary, photos, attachments } = input;
  // A like or a repost is a post by itself, but a reply needs something to say.
  // `TARGET_FIELDS` lists the fields that point at another post: what this one answers, reposts, likes or bookmarks.
  const targets = TARGET_FIELDS.flatMap(({ name, relation }) => (relation === 'reply' ? [] : [input[name]]));
  const body = text && ('html' in text ? text.html : text.plain).trim();
  return [body, title, summary, photos?.length, attachments?.length, ...targets].some(Boolean);
}

function respondWithLocation({ core }: AppServices, post: Post, status: number): Response {
  return new Response(null, { status, headers: { location: urlOf(core.liveSite, post.path) } });
}
