// Swaps the link to a post's responses for the thread on the page that it leads to. If anything fails, the link stays.
const link = document.querySelector('.post-responses > .thread-link');
try {
  const answer = await fetch(link.href, { credentials: 'omit' });
  const page = new DOMParser().parseFromString(await answer.text(), 'text/html');
  const thread = page.querySelector('.response-thread');
  if (thread) link.replaceWith(thread);
} catch {}
