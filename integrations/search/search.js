// The browser script of the search page, which queries the site's Pagefind index as the reader types. The enclosing
// block keeps its names out of the global scope.
{
  const PAGE_SIZE = 10;
  /** A character of a script without spaces. records.ts indexes each such character as a separate word. */
  const UNSPACED = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー]';
  const RUN = new RegExp(`${UNSPACED}+`, 'gu');
  /** Matches the spaces that records.ts added around those characters, so that they can be removed from excerpts. */
  const ADDED_SPACE = new RegExp(`(?<=${UNSPACED}(?:</mark>)?) +| +(?=(?:<mark>)?${UNSPACED})`, 'gu');

  const root = document.querySelector('.search');
  const { words, home, index } = JSON.parse(root.dataset.settings);
  const [form, input, status, list, more] = ['form', 'input', '[role=status]', 'ol', 'button'].map((selector) =>
    root.querySelector(selector),
  );
  let unshown = [];
  /** Counts the queries, so that a late response to an earlier query can be ignored. */
  let turn = 0;

  /** Searches for each run of unspaced characters as a phrase and for the rest as words. A result must match all. */
  async function find(query) {
    const pagefind = await import(new URL(`${index}pagefind.js`, location.href));
    const phrases = (query.match(RUN) ?? []).map((run) => `"${[...run].join(' ')}"`);
    const rest = query.replace(RUN, ' ').trim();
    const terms = /[\p{L}\p{N}]/u.test(rest) ? [...phrases, rest] : phrases;
    const [first = [], ...others] = await Promise.all(terms.map(async (term) => (await pagefind.search(term)).results));
    return first.filter(({ id }) => others.every((results) => results.some((other) => other.id === id)));
  }

  function element(name, properties) {
    return Object.assign(document.createElement(name), properties);
  }

  function itemOf({ raw_url: path, meta, excerpt }) {
    const href = home + path.slice(1).split('/').map(encodeURIComponent).join('/');
    const item = element('li');
    item.append(element('a', { href, textContent: meta.title || meta.date, dir: 'auto' }));
    if (meta.title && meta.date) item.append(element('small', { textContent: meta.date }));
    // The excerpt is safe as HTML, because Pagefind escapes the text and adds only <mark>.
    item.append(element('p', { innerHTML: excerpt.replace(ADDED_SPACE, ''), lang: meta.lang, dir: 'auto' }));
    return item;
  }

  /** Removes the first page of results from the array, loads their data, and returns their list items. */
  async function nextItems(results) {
    const found = await Promise.all(results.splice(0, PAGE_SIZE).map((result) => result.data()));
    return found.map(itemOf);
  }

  async function search() {
    const own = ++turn;
    const query = input.value.trim();
    history.replaceState(null, '', query ? `?${new URLSearchParams({ q: query })}` : location.pathname);
    const results = query ? await find(query) : [];
    const summary = results.length > 0 ? words.results.replace('{count}', results.length) : words.nothing;
    const items = await nextItems(results);
    if (own !== turn) return;
    unshown = results;
    status.textContent = query && summary;
    list.replaceChildren(...items);
    more.hidden = unshown.length === 0;
  }

  async function showMore() {
    const own = turn;
    const items = await nextItems(unshown);
    if (own !== turn) return;
    list.append(...items);
    items[0]?.querySelector('a').focus();
    more.hidden = unshown.length === 0;
  }

  function reportFailure() {
    status.textContent = words.failed;
  }

  let pause;
  function searchSoon() {
    clearTimeout(pause);
    pause = setTimeout(() => search().catch(reportFailure), 150);
  }

  input.addEventListener('input', searchSoon);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    searchSoon();
  });
  more.addEventListener('click', () => showMore().catch(reportFailure));
  input.value ||= new URLSearchParams(location.search).get('q') ?? '';
  if (input.value) search().catch(reportFailure);
  else input.focus();
}
