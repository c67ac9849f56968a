import { FIELD_LIST, type FieldDeclaration, type FieldKind } from '../model/fields.ts';
import type { FieldValueByKind, Post } from '../model/post.ts';
import type { Strings } from './strings.ts';

/** A field's value with the label that readers see before it. `kind` tells the value's type. */
export type LabelledField = {
  [Kind in FieldKind]: Pick<FieldDeclaration, 'micropub'> & {
    kind: Kind;
    label: string;
    value: FieldValueByKind[Kind];
  };
}[FieldKind];

/** Lists a post's values for the fields that declare a label, with each label translated if `strings` has it. */
export function listLabelledFields(strings: Strings, post: Post): LabelledField[] {
  return FIELD_LIST.flatMap(({ name, kind, label, micropub }) => {
    const value = post[name];
    if (!label || !value) return [];
    const translation = (strings as Record<string, unknown>)[name];
    return { kind, micropub, label: typeof translation === 'string' ? translation : label, value } as LabelledField;
  });
}
