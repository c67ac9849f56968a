// The `html` template tag, with which a shortcode's definition makes markup. It only records which parts are markup and
// which are values. `renderTemplate` escapes the values later, once it can see where in the HTML each one stands.

/** `markup` is HTML that the definition wrote, `text` is a value, and `inner` is the Markdown between a pair of tags. */
export interface TemplatePart {
  kind: 'markup' | 'text' | 'inner';
  value: string;
}

/** The result of the `html` tag. */
export class HtmlTemplate {
  readonly parts: TemplatePart[];

  constructor(parts: TemplatePart[]) {
    this.parts = parts;
  }

  /** Throws, because a string would be escaped as a whole and show its tags to the reader. */
  toString(): never {
    throw 'It put `inner` or the result of html`…` into a plain string. Use html`…` there, and pass a list without `join`.';
  }
}

/** Lists the parts of a value. A list gives those of its items, and `undefined`, `null` and `false` give none. */
export function toTemplateParts(value: unknown): TemplatePart[] {
  if (value instanceof HtmlTemplate) return value.parts;
  if (Array.isArray(value)) return value.flatMap(toTemplateParts);
  return value === undefined || value === null || value === false ? [] : [{ kind: 'text', value: String(value) }];
}

export function html(strings: TemplateStringsArray, ...values: unknown[]): HtmlTemplate {
  if (!Array.isArray(strings)) throw 'It called `html` as a function. Write html`<b>…</b>`, without parentheses.';
  return new HtmlTemplate(
    strings.flatMap((value, index): TemplatePart[] => [{ kind: 'markup', value }, ...toTemplateParts(values[index])]),
  );
}

/** Marks a string as markup, so that it is not escaped. */
html.unsafe = (markup: string | undefined): HtmlTemplate => new HtmlTemplate([{ kind: 'markup', value: markup ?? '' }]);
