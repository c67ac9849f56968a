// Adds a copy button to each code block. The labels come from the script's own tag, in the site's language.
{
  const { copy, copied } = document.currentScript.dataset;

  // Browsers offer the clipboard only to secure pages. Without it, the button would do nothing.
  for (const pre of navigator.clipboard ? document.querySelectorAll('.prose pre') : []) {
    const frame = document.createElement('div');
    const button = document.createElement('button');
    frame.className = 'code-frame';
    button.className = 'copy-code';
    button.type = 'button';
    button.lang = document.documentElement.lang;
    button.textContent = copy;
    button.setAttribute('aria-live', 'polite');
    button.addEventListener('click', async () => {
      // Code in raw HTML may break its lines with `<br>`. `innerText` knows that, but doubles a marked line's end.
      const code = pre.cloneNode(true);
      for (const lineBreak of code.querySelectorAll('br')) lineBreak.replaceWith('\n');
      try {
        await navigator.clipboard.writeText(code.textContent.replace(/\n$/, ''));
        button.textContent = copied;
        setTimeout(() => button.replaceChildren(copy), 2000);
      } catch {
        // The browser refused, so the code is selected for the reader to copy.
        getSelection().selectAllChildren(pre);
      }
    });
    pre.replaceWith(frame);
    frame.append(button, pre);
  }
}
