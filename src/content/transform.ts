import { findContractViolation } from '../contract/post.ts';
import type { Post } from '../model/post.ts';
import type { Plugins } from '../plugins/plugins.ts';
import type { Reading } from './reading.ts';

/**
 * Passes a post through the plugins' `post:transform` hooks. On a site with a companion it warns if the result is one
 * that the companion would refuse, since the author would otherwise learn of that only after publishing.
 */
export async function transformPost(post: Post, plugins: Plugins, { config, problems }: Reading): Promise<Post> {
  const { file } = post;
  // The body is copied because its properties are getters, and a hook may assign to them.
  const result = await plugins.chain('post:transform', { file }, { ...post, body: { ...post.body } });
  const violation = config.companion && findContractViolation(result);
  if (violation) {
    const cause = `A plugin changed this post so that the companion will set it aside: ${violation}`;
    problems.warn({ file }, cause, "Correct the plugin's `post:transform` hook.");
  }
  return result;
}
