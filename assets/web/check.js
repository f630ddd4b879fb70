// Speaks up where page.js cannot even begin. It is written for browsers that know nothing recent.
(function () {
  addEventListener("load", function () {
    if (document.documentElement.hasAttribute("data-begun")) return;
    document.getElementById("progress").hidden = true;
    document.getElementById("words").textContent =
      location.protocol === "file:"
        ? "A browser runs Dripstone only from a web server. In this folder, start one with " +
          "“python3 -m http.server”, and open http://localhost:8000."
        : "Dripstone could not be loaded. Load the page again, or update your browser.";
  });
})();
