import type { Post, PostTarget } from '../../model/post.ts';
import type { Problems } from '../../model/problem.ts';
import { TARGET_FIELDS } from '../../model/targets.ts';
import type { SourceFile } from '../sources/source-file.ts';

// Checks the addresses of the posts that a post replies to, reposts, likes or bookmarks.

/**
 * Warns about each target whose `@name@host` has an invalid host, from which no URL can be made. This is not an error,
 * because the page can still be built.
 */
export function warnAboutInvalidTargets(
  post: Post,
  source: SourceFile<Record<string, unknown>>,
  problems: Problems,
): void {
  for (const { name, key } of TARGET_FIELDS) {
    const target = post[name] as PostTarget | undefined;
    if (!target?.tent || URL.canParse(target.url)) continue;
    // A post without `reply_to` replies to the first post in its `mentions`.
    const writtenKey = source.fields[key] ? key : 'mentions';
    const address = target.tent.entity.replace(/^acct:/, '@');
    const cause = `\`${writtenKey}\` names ${address}, whose host is invalid. The link is broken, and a companion sets the post aside.`;
    problems.warn(source.locateKey(writtenKey), cause, 'Correct the address, such as "@name@example.org".');
  }
}
