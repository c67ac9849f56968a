import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { editPostText } from '../../src/authoring/edit-post-text.ts';
import { validate } from '../../src/config/validate.ts';
import { formatDate, parseDate, toPostDate, toZonedDate } from '../../src/content/dates/convert.ts';
import { postFieldsSchema } from '../../src/content/front-matter/fields.ts';
import { splitFrontMatter } from '../../src/content/front-matter/split.ts';
import { omitBlankValues } from '../../src/content/front-matter/value-schemas.ts';
import { parseSnapshot } from '../../src/content/history/snapshot.ts';
import { decodeText } from '../../src/content/sources/decode-text.ts';
import { UserError } from '../../src/model/problem.ts';

const numRuns = Number(process.env.TENTPOST_FUZZ_RUNS ?? 300);
const options = { timeout: 30_000 + numRuns * 10 };
const assertProperty = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 20240301, numRuns });

/** Generates one of the choices in a list that is separated by `|`. */
const oneOf = (list) => fc.constantFrom(...list.split('|'));
/** Generates up to `maxLength` pieces and joins them with `separator`. */
const sequenceOf = (piece, maxLength, separator = '') =>
  fc.array(piece, { maxLength }).map((pieces) => pieces.join(separator));

const day = oneOf('2024-03-01|1000-1-1|9998/12/31|Feb 29, 2024|31 Dec 1969|13.1.1900|20240301|Fri Mar 1|2024|0');
const clock = oneOf(' |T|, |10:30|23:59:60|12|:00|.5|am| pm|Z| UTC|+14|-00:00|+0530|-|CST|2024|年|１');
const date = fc.tuple(day, sequenceOf(clock, 5)).map((parts) => parts.join(''));

const key = oneOf(`title|Title|tags|categories|date|lastmod|published|draft|darft|type|like-of|photos|redirect_from|id|\
annotations|location|taxonomies|authors|license|cover|mentions|__proto__|constructor|toString|<<|1.10|a.b|"a"|? a|&a b`);
const mark = oneOf(
  '[|]|{|}|, |: | = |\n|\n  |- |"|\'|"""|&a |*a|!!set |!!binary |!x |#| #|>|\\|%|\t|---|+++|...|\u2028',
);
const atom = oneOf(
  '1.10|true|no|~|.inf|nan|-0|0x1F|1e999|99999999999999999999|10:30:00|"a b"|"\\ud800"|[]|{}|["a", 1]',
);
const value = fc.oneof(
  atom,
  date,
  sequenceOf(fc.oneof(mark, atom, key, fc.string({ unit: 'grapheme', maxLength: 2 })), 8),
);

function arbitraryFile(fence, equals) {
  const line = fc.tuple(oneOf('||||| '), key, value).map(([indent, name, text]) => indent + name + equals + text);
  const head = sequenceOf(fc.oneof({ arbitrary: line, weight: 8 }, mark, oneOf('[taxonomies]|[[photos]]')), 4, '\n');
  return head.map((lines) => `${fence}\n${lines}\n${fence}\nBody`);
}
const file = fc.oneof(arbitraryFile('---', ': '), arbitraryFile('+++', ' = '));

/** Returns the result of `work`, or undefined if it throws a `UserError`. Any other error fails the test. */
function ignoreUserError(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

test(
  'front matter parses to plain JSON or is refused, and the history parser agrees on what is a draft',
  options,
  () => {
    return assertProperty(file, (text) => {
      const front = ignoreUserError(() => splitFrontMatter(text));
      if (!front) return;
      expect(JSON.stringify(front.data)).toBe(JSON.stringify(structuredClone(front.data)));
      const { value: fields, issues = [] } = validate(postFieldsSchema, omitBlankValues(front.data));
      for (const { path } of issues) expect(front.findLine(path) ?? 1).toBeLessThan(front.bodyOffset);
      if (!fields) return;
      expect(JSON.parse(JSON.stringify(fields))).toEqual(fields);
      const snapshot = parseSnapshot(Buffer.from(text), new Map());
      expect(snapshot.draft).toBe(fields.draft);
      expect(parseSnapshot(Buffer.from(text), new Map([[snapshot.textDigest, fields]]))).toEqual(snapshot);
    });
  },
);

test("an app's edit is read back as it was made, or refused", options, () => {
  const changes = { title: 'New', tags: ['a b'], draft: true, updated: '2024-04-01' };
  return assertProperty(file, (text) => {
    const edited = ignoreUserError(() => editPostText(text, changes));
    if (edited) expect(splitFrontMatter(edited).data).toMatchObject(changes);
  });
});

test('a date that is read can be written and read again', options, () => {
  return assertProperty(date, (text) => {
    const written = parseDate(text);
    if (!written) return;
    const { utc } = toPostDate(written, 'Australia/Lord_Howe');
    const again = parseDate(formatDate(toZonedDate(Date.parse(utc), 'UTC')));
    // An offset can carry the first and last days out of the years that are accepted.
    if (!/^(0|9999)/.test(utc)) expect(toPostDate(again, 'UTC').utc).toBe(utc);
  });
});

test('any bytes decode to well-formed text or are refused', options, () => {
  const bytes = fc.tuple(oneOf('|fffe|feff|efbbbf|2d002d002d000a00'), fc.uint8Array({ maxLength: 24 }));
  return assertProperty(bytes, ([start, rest]) => {
    const text = ignoreUserError(() => decodeText(Buffer.concat([Buffer.from(start, 'hex'), rest]))) ?? '';
    expect([text.isWellFormed(), /^\ufeff|[\r\0]/.test(text)]).toEqual([true, false]);
  });
});

test.each(['---\n\u2028\n---\n', '+++\n\u00a0\n+++\n'])('%j can be edited', (text) => {
  expect(splitFrontMatter(editPostText(text, { title: 'New' })).data).toEqual({ title: 'New' });
});

test('an edit that would end up inside another YAML value is refused', () => {
  expect(() => editPostText("---\n? a: \n title: '\n---\n", { draft: true })).toThrow('cannot be edited');
});

test('minus zero is read as zero, as JSON would store it', () => {
  expect(splitFrontMatter('---\na: -0\n---\n').data).toEqual({ a: 0 });
});
