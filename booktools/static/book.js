// The theme's buttons are plain links. These should save a file, under its own name.
document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    link.download = link.href.match(/^data:[^,]*;name=([^;]+)/)?.[1] ?? "";
    link.removeAttribute("target");
  }
});
