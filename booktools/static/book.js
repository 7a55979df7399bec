// Without this, some servers have the browser show a notebook as JSON instead of saving it.
document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    link.download = "";
    link.removeAttribute("target");
  }
});
