export type { Entities, HashtagEntity, LinkEntity, MentionEntity } from '../model/body.ts';
export { rehypeEntities } from './rehype-entities.ts';
export { remarkTfm, type TfmOptions } from './remark-tfm.ts';
export { type RenderedTfm, renderTfm } from './render.ts';
