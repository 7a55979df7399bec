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

// On paper a proof belongs to the argument. Solutions stay as the reader left them.
window.addEventListener("beforeprint", () => {
  for (const proof of document.querySelectorAll(".by-hand.toggle-hidden .toggle-button"))
    proof.click();
});

// A vote's reason stays folded until the reader has chosen.
document.addEventListener("DOMContentLoaded", () => {
  for (const vote of document.querySelectorAll(".vote")) {
    const reason = vote.nextElementSibling, buttons = vote.querySelectorAll("button");
    const outcome = document.createElement("p");
    outcome.className = "vote-outcome";
    outcome.role = "status";
    vote.after(outcome);
    reason.querySelector("summary").hidden = true;
    for (const button of buttons) {
      button.ariaPressed = "false";
      button.addEventListener("click", () => {
        for (const other of buttons) other.ariaPressed = String(other === button);
        vote.classList.add("cast");
        outcome.textContent = "right" in button.dataset ? "Yes." : "Not this time.";
        reason.open = true;
      });
    }
  }
});

// One control opens or folds all the code on a page. The choice carries over to the next page.
document.addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  const folds = article?.querySelectorAll("details.code");
  if (!folds?.length) return;
  const control = document.createElement("div");
  control.className = "code-control";
  control.role = "radiogroup";
  control.ariaLabel = "Code to show";
  control.innerHTML = "Code to show:" + ["none", "derivations", "all"]
    .map(depth => `<label><input type="radio" name="code" value="${depth}">${depth}</label>`)
    .join("");
  const show = depth => {
    article.dataset.code = depth;
    control.querySelector(`[value=${depth}]`).checked = true;
    for (const fold of folds)
      fold.open = depth === "all" || (depth === "derivations" && fold.matches(".derivation"));
  };
  control.addEventListener("change", event => {
    show(event.target.value);
    try { sessionStorage.setItem("code", event.target.value); } catch { /* storage is off */ }
  });
  article.querySelector("h1").after(control);
  let chosen;
  try { chosen = sessionStorage.getItem("code"); } catch { /* storage is off */ }
  show(chosen ?? "derivations");
});
