import { findContractViolation } from '../../contract/post.ts';
import type { Post } from '../../model/post.ts';
import type { PluginRunner } from '../../plugins/runner.ts';
import type { AssemblyContext } from './context.ts';

/**
 * Passes a post through the plugins' `post:transform` hooks. On a site with a companion (Tentpost's server), warns if
 * the companion would refuse the result, since the author would otherwise learn of that only after publishing.
 */
export async function transformPost(
  post: Post,
  plugins: PluginRunner,
  { config, problems }: AssemblyContext,
): Promise<Post> {
  const { file } = post;
  // The body is copied because its properties are getters, and a hook may assign to them.
  const result = await plugins.runChain('post:transform', { file }, { ...post, body: { ...post.body } });
  // The contract is the schema of a post's published JSON, which the companion reads. It skips a post that breaks it.
  const violation = config.companion && findContractViolation(result);
  // A violation that the post had before the hooks is not a plugin's, and was reported when the post was built.
  if (violation && violation !== findContractViolation(post)) {
    const cause = `A plugin changed this post so that the companion will set it aside: ${violation}`;
    problems.warn({ file }, cause, "Correct the plugin's `post:transform` hook.");
  }
  return result;
}
