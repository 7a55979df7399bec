// The theme's buttons are plain links. These should save a file, under its own name.
document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    link.download = link.href.match(/^data:[^,]*;name=([^;]+)/)?.[1] ?? "";
    link.removeAttribute("target");
  }
});

// A browser may break a line between a formula and the punctuation after it. Tie them.
document.addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll("article span.math")) {
    const tail = formula.nextSibling?.nodeValue?.match(/^(?:-\w+|[.,:;?)\u2019\u201d]+)/);
    if (!tail) continue;
    const text = formula.nextSibling, pair = document.createElement("span");
    text.splitText(tail[0].length);
    pair.style.whiteSpace = "nowrap";
    formula.before(pair);
    pair.append(formula, text);
  }
});

// Search fetches each page that it finds, to quote from it. From a disk that is forbidden.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
