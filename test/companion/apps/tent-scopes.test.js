import { expect, test } from 'vitest';
import { ALL_POST_TYPES, mayReadPostType, TENT_SCOPES } from '../../../src/companion/app-apis/tent/scopes.ts';
import { tentPostTypeUri } from '../../../src/model/tent.ts';

test.for(['status', 'delete'])(
  'a Tent app that has every post type still needs a scope for posts to read a %s',
  (name) => {
    const allowsReading = (scope) =>
      mayReadPostType({ scopes: [scope], details: { postTypes: ALL_POST_TYPES } }, tentPostTypeUri(name));
    expect(Object.keys(TENT_SCOPES).filter(allowsReading)).toEqual(['read_posts', 'write_posts']);
  },
);
