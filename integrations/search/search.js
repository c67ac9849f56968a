// The browser script of the search page, which queries the site's Pagefind index as the reader types. The enclosing
// block keeps its names out of the global scope.
{
  const PAGE_SIZE = 10;
  const DEBOUNCE_MS = 150;
  /** A character of a script without spaces. records.ts indexes each such character as a separate word. */
  const UNSPACED_CHARACTER = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー]';
  const UNSPACED_RUN = new RegExp(`${UNSPACED_CHARACTER}+`, 'gu');
  /** Matches the spaces that records.ts added around those characters, so that they can be removed from excerpts. */
  const ADDED_SPACE = new RegExp(
    `(?<=${UNSPACED_CHARACTER}(?:</mark>)?) +| +(?=(?:<mark>)?${UNSPACED_CHARACTER})`,
    'gu',
  );

  const root = document.querySelector('.search');
  // `words` are the translated strings. `home` and `index` are the URLs of the home page and of the index's folder.
  const { words, home, index } = JSON.parse(root.dataset.settings);
  const [form, input, status, list, moreButton] = ['form', 'input', '[role=status]', 'ol', 'button'].map((selector) =>
    root.querySelector(selector),
  );
  let remainingResults = [];
  /** Counts the queries, so that a late response to an earlier query can be ignored. */
  let latestQueryId = 0;

  /** Searches for each run of unspaced characters as a phrase and for the rest as words. A result must match all. */
  async function findResults(query) {
    const pagefind = await import(new URL(`${index}pagefind.js`, location.href));
    const phrases = (query.match(UNSPACED_RUN) ?? []).map((run) => `"${[...run].join(' ')}"`);
    const rest = query.replace(UNSPACED_RUN, ' ').trim();
    const restHasWords = /[\p{L}\p{N}]/u.test(rest);
    const terms = restHasWords ? [...phrases, rest] : phrases;
    const [first = [], ...others] = await Promise.all(terms.map(async (term) => (await pagefind.search(term)).results));
    return first.filter(({ id }) => others.every((results) => results.some((other) => other.id === id)));
  }

  function createElement(name, properties) {
    return Object.assign(document.createElement(name), properties);
  }

  function renderResult({ raw_url: path, meta, excerpt }) {
    const href = home + path.slice('/'.length).split('/').map(encodeURIComponent).join('/');
    const item = createElement('li');
    item.append(createElement('a', { href, textContent: meta.title || meta.date, dir: 'auto' }));
    if (meta.title && meta.date) item.append(createElement('small', { textContent: meta.date }));
    // The excerpt is safe as HTML, because Pagefind escapes the text and adds only <mark>.
    item.append(createElement('p', { innerHTML: excerpt.replace(ADDED_SPACE, ''), lang: meta.lang, dir: 'auto' }));
    return item;
  }

  /** Removes the first page of results from the array, loads their data, and returns their list items. */
  async function takeNextPage(results) {
    const loaded = await Promise.all(results.splice(0, PAGE_SIZE).map((result) => result.data()));
    return loaded.map(renderResult);
  }

  async function search() {
    const queryId = ++latestQueryId;
    const query = input.value.trim();
    history.replaceState(null, '', query ? `?${new URLSearchParams({ q: query })}` : location.pathname);
    const results = query ? await findResults(query) : [];
    const summary = results.length > 0 ? words.results.replace('{count}', results.length) : words.nothing;
    const items = await takeNextPage(results);
    if (queryId !== latestQueryId) return;
    remainingResults = results;
    status.textContent = query && summary;
    list.replaceChildren(...items);
    moreButton.hidden = remainingResults.length === 0;
  }

  async function showMore() {
    const queryId = latestQueryId;
    const items = await takeNextPage(remainingResults);
    if (queryId !== latestQueryId) return;
    list.append(...items);
    items[0]?.querySelector('a').focus();
    moreButton.hidden = remainingResults.length === 0;
  }

  function reportFailure() {
    status.textContent = words.failed;
  }

  let debounceTimer;
  function scheduleSearch() {
    clearTimeout(debounceTimer);
    debounceTimer = setTimeout(() => search().catch(reportFailure), DEBOUNCE_MS);
  }

  input.addEventListener('input', scheduleSearch);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    scheduleSearch();
  });
  moreButton.addEventListener('click', () => showMore().catch(reportFailure));
  input.value ||= new URLSearchParams(location.search).get('q') ?? '';
  if (input.value) search().catch(reportFailure);
  else input.focus();
}
