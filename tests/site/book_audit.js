// What a reader would find wrong with the open page, once every fold is opened.
async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  all("article details").forEach((fold) => (fold.open = true));
  const faults = [];
  const note = (kind, what) => faults.push(`${kind}: ${String(what).trim().slice(0, 120)}`);

  for (const image of all("img")) {
    image.loading = "eager";
    await image.decode().catch(() => note("broken picture", image.src));
    if (!image.alt.trim() || image.alt.includes("no description")) note("no alt text", image.src);
  }
  await document.fonts.ready;

  all(".dead-link").forEach((link) => note("dead link", link.textContent));
  for (const formula of all(".math")) {
    if (!formula.querySelector("mjx-container")) note("not typeset", formula.textContent);
  }
  // MathJax shows an unknown command in red, and a formula that it cannot read as an error.
  for (const error of all("mjx-assistive-mml :is(merror, mtext[mathcolor=red])")) {
    note("bad formula", error.closest("math").textContent);
  }
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { data, parentElement } = texts.currentNode;
    if (parentElement.closest("pre, code, script, style, noscript, mjx-container")) continue;
    if (/\$|\\[a-zA-Z([]|```|\*\*\w|\]\(/.test(data)) note("raw markup", data);
  }

  for (let box = document.querySelector("article, #search-results"); box; box = box.parentElement) {
    if (box.scrollWidth > box.clientWidth + 1) note("too wide", `${box.tagName} ${box.scrollWidth}`);
  }
  return {
    faults,
    ids: all("[id], a[name]").map((it) => it.id || it.name),
    links: all("a[href]").map((it) => it.href),
  };
}
