// Sphinx quotes a search result as plain text, with raw TeX. Quote a whole paragraph, typeset.
Search.makeSearchSummary = (html, terms, anchor) => {
  const page = new DOMParser().parseFromString(html, "text/html");
  const target = page.getElementById(anchor.slice(1)) ?? page.querySelector("article");
  const part = target.closest("section, dl, article");
  part.querySelectorAll("details, .open-in-lab, .practise, .still").forEach((it) => it.remove());

  const count = (it) => [...terms].filter((term) => it.textContent.toLowerCase().includes(term)).length;
  const paragraphs = [...part.querySelectorAll("p, figcaption")];
  const prose = paragraphs.filter((it) => !it.closest("table") && !it.textContent.includes(" · "));
  const best = anchor ? prose[0] : [...prose, ...paragraphs].sort((a, b) => count(b) - count(a))[0];

  const summary = document.createElement("p");
  summary.className = "context";
  if (best) {
    best.querySelectorAll("a, img").forEach((it) => it.replaceWith(...it.childNodes));
    summary.append(...best.childNodes);
    setTimeout(() => MathJax.startup.promise.then(() => MathJax.typeset([summary])));
  }
  return summary;
};
