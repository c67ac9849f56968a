import { Context, type Liquid, type TagToken } from 'liquidjs';
import type { Problems } from '../../model/problem.ts';
import type { TemplateTagContext } from '../convert/template-syntax.ts';
import { assertFewUnclosedTags } from '../convert/template-tags.ts';
import type { OldDocument } from '../source/document.ts';
import { createLiquidEngine } from './engine.ts';
import { IncludeShortcodeNames } from './include-definitions.ts';
import { type LiquidSite, resolveBasePath } from './liquid-site.ts';
import { toLiquidExpression, toLiquidTagName } from './nunjucks.ts';
import { type LiquidTag, scanLiquid } from './scan-tags.ts';
import { convertOutput, convertSiteTag, type TagEnvironment } from './site-tags.ts';

// Converts the Liquid in a document of the old site, the one that is being imported, to what it printed. LiquidJS
// evaluates variables, conditions and loops. Every other tag is handed to site-tags.ts when its turn comes.

/** The tags that decide what is printed, and print nothing themselves. */
const CONTROL_TAG = /^((end)?(if|unless|case|for|capture)|elsif|else|when|break|continue|assign)$/;
const CONDITION_TAG = /^(if|unless|elsif|case)$/;
/** Matches the parts of a Nunjucks condition that LiquidJS accepts but reads in another way: tests, `in` and calls. */
const NUNJUCKS_ONLY = /\s(is|in)\s|\(/;
const OTHER_BUILT_IN_TAG = /^(cycle|increment|decrement|echo|liquid|(end)?tablerow)$/;
/** Stands for a `{` that is text, so that LiquidJS does not read it. It is one of Unicode's noncharacters. */
const BRACE_MARK = '\uFDD1';
const MAX_INCLUDE_DEPTH = 20;
/** How much of a tag a warning quotes. */
const MAX_QUOTED_LENGTH = 80;

/** What LiquidJS calls for a tag that it does not evaluate itself. */
type TagHandler = (scope: Context) => string;

/** Returns a function that converts a document's body. One function serves a whole site. */
export function createLiquidConverter(site: LiquidSite, problems: Problems): (context: TemplateTagContext) => string {
  const engine = createLiquidEngine(site);
  const includeNames = new IncludeShortcodeNames();
  let handlers: TagHandler[] = [];
  // Each tag that LiquidJS should not evaluate is rewritten as `{% handler N %}`, which calls `handlers[N]`.
  engine.registerTag('handler', {
    parse(token: TagToken) {
      this.handler = handlers[Number(token.args)];
    },
    render(scope: Context) {
      return this.handler(scope);
    },
  });

  return (context) => {
    const { document, address } = context;
    if (!/\{[{%]/.test(document.body) || site.isTemplate?.(document) === false) return document.body;
    handlers = [];
    const activeIncludes: string[] = [];
    let hasDroppedBlock = false;

    /** Evaluates the document's body, or that of a file which it includes. `dropsLogic` leaves out the control tags. */
    function render(source: OldDocument, scope: Context, dropsLogic = false): string {
      assertFewUnclosedTags(source.body);
      const environment: TagEnvironment = {
        ...context,
        site,
        engine,
        includeNames,
        source,
        warn(tag, predicate, fix) {
          const quoted = tag.text.replace(/\s+/g, ' ').slice(0, MAX_QUOTED_LENGTH);
          const line = source === document ? findLine(document, tag) : undefined;
          problems.warn({ file: document.file, line }, `${quoted} ${predicate}`, fix);
        },
        renderInclude(body, includeScope) {
          if (activeIncludes.length >= MAX_INCLUDE_DEPTH) throw new Error('an include includes itself');
          // Without its conditions, an include that includes itself would never end.
          if (dropsLogic && activeIncludes.includes(body)) return '';
          activeIncludes.push(body);
          try {
            // Nothing in an included file counts as code, unless it is in `<pre>` or `<code>`.
            return render({ ...document, body, isHtml: true }, includeScope, dropsLogic);
          } finally {
            activeIncludes.pop();
          }
        },
      };
      const pieces = scanLiquid(source);
      const assignedNames = new Set<string>();
      const template = pieces.map((piece) => {
        if (piece.kind === 'text') return piece.text.replaceAll('{', BRACE_MARK);
        const name = toLiquidTagName(piece.name, piece.args);
        const firstWord = /^[\w-]*/.exec(piece.args)?.[0] ?? '';
        // Code shows its tags as typed, except those that can only have been meant to run.
        const runsInCode = piece.kind === 'output' ? assignedNames.has(firstWord) : name.startsWith('include');
        if (piece.isInCode && !runsInCode) return piece.text.replaceAll('{', BRACE_MARK);
        if (name === 'assign' || name === 'capture') assignedNames.add(firstWord);
        // The rewritten tag keeps a `-` inside its delimiters, which trims the white space beside it.
        const [opening, closing] = [piece.text[2] === '-' ? '{%-' : '{%', piece.text.at(-3) === '-' ? '-%}' : '%}'];
        if (CONTROL_TAG.test(name) || OTHER_BUILT_IN_TAG.test(name)) {
          if (dropsLogic) hasDroppedBlock ||= /^(if|unless|case|for|capture)$/.test(name);
          else if (CONDITION_TAG.test(name) && source === document) assertConditionIsKnown(piece, document, site);
          return dropsLogic ? '' : `${opening} ${name} ${toLiquidExpression(piece.args)} ${closing}`;
        }
        const convert = piece.kind === 'output' ? convertOutput : convertSiteTag;
        handlers.push((tagScope) => convert(piece, tagScope, environment));
        return `${opening} handler ${handlers.length - 1} ${closing}`;
      });
      return String(engine.parseAndRenderSync(template.join(''), scope)).replaceAll(BRACE_MARK, '{');
    }

    const createScope = (): Context => createDocumentScope(engine, site.getVariables(document, address));
    try {
      return resolveBasePath(render(document, createScope()), site);
    } catch (error) {
      const reason = (error as Error).message.replace(/,? line:\d+[\s\S]*/, '').replaceAll(BRACE_MARK, '{');
      const everyBranch = resolveBasePath(render(document, createScope(), true), site);
      const location = { file: document.file };
      if (hasDroppedBlock) {
        context.withhold();
        const cause = `Its conditions and loops cannot be followed (${reason}), so it is a draft with the text of each.`;
        problems.warn(location, cause, 'Delete what the old page did not show, then remove `draft`.');
      } else {
        const cause = `Its Liquid cannot be followed (${reason}), so some of what that printed may be missing.`;
        problems.warn(location, cause, 'Compare the imported file with the old page.');
      }
      return everyBranch;
    }
  };
}

/** Throws if LiquidJS would only guess a condition's result, as it does by taking an unknown value to be false. */
function assertConditionIsKnown({ args }: LiquidTag, document: OldDocument, site: LiquidSite): void {
  if (site.hasAllVariables) return;
  const unquoted = args.replace(/"[^"]*"|'[^']*'/g, '""');
  if (NUNJUCKS_ONLY.test(unquoted)) throw new Error('a condition has a test that Liquid lacks');
  const variable = unquoted.match(/[a-z_][\w.]*/gi)?.find((path) => site.isSetByCode?.(document, path));
  if (variable) throw new Error(`only the old site's code would give \`${variable}\``);
}

function createDocumentScope(engine: Liquid, variables: object): Context {
  return new Context({ ...variables }, engine.options, { sync: true }, { liquid: engine });
}

function findLine({ body, bodyOffset }: OldDocument, { offset }: LiquidTag): number {
  return bodyOffset + body.slice(0, offset).split('\n').length;
}
